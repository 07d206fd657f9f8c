"""Finding the depository that a field names."""

from dcv.refusals import Refusal
from settlement.links.models import Depository


def depository_named(code: str, *, at: str) -> Depository:
    depository = Depository.objects.filter(code=code).first()
    if depository is None:
        raise Refusal("invalid", "There is no link with a depository {code}.", at=at, code=code)
    return depository
