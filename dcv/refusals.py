"""A request that the depository will not carry out, and why."""

from collections.abc import Mapping
from itertools import islice

from dcv.phrases import Phrase

FIELDS_NAMED = 50


class Refusal(Exception):
    """`code` is for programs and never changes; `phrase` is for people; `at` names the field at fault."""

    def __init__(self, code: str, text: str, /, *, at: str = "", **values: object) -> None:
        super().__init__(code)
        self.code = code
        self.phrase = Phrase(text, **values)
        self.fields = {at: self.phrase} if at else {}

    def __str__(self) -> str:
        return str(self.phrase)


def invalid(faults: Mapping[str, Phrase]) -> Refusal:
    """One refusal for every field at fault, so that they can all be put right at once."""
    key, fault = next(iter(faults.items()))
    refusal = Refusal("invalid", "{field}: {fault}", field=key, fault=fault)
    refusal.fields = dict(islice(faults.items(), FIELDS_NAMED))
    return refusal
