"""A request that the depository will not carry out, and why."""

from dcv.phrases import Phrase


class Refusal(Exception):
    """`code` is for programs and never changes; `phrase` is for people; `at` names the field at fault."""

    def __init__(self, code: str, text: str, /, *, at: str = "", **values: object) -> None:
        super().__init__(code)
        self.code = code
        self.phrase = Phrase(text, **values)
        self.fields = {at: self.phrase} if at else {}

    def __str__(self) -> str:
        return str(self.phrase)
