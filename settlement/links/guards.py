"""What a crossing forbids elsewhere."""

from dcv.refusals import Refusal
from settlement.ledger.models import Posting
from settlement.links.models import Crossing, Direction, away


def has_not_come_back(posting: Posting) -> None:
    """Reversing the departure of what has since returned would put it on the books twice."""
    sent = Crossing.objects.filter(posting=posting, direction=Direction.OUT, security__foreign_depository=None).first()
    if sent and sent.nominal > (there := away(security=sent.security, depository=sent.depository)):
        raise Refusal("invalid", "Only {nominal} of it is still at that depository.", at="posting", nominal=there)
