"""User names: the entity's code, a point, and a login that is unique within the entity."""

import re

from dcv.fields import Text
from dcv.refusals import Refusal


def canonical(username: str) -> str:
    entity, point, login = username.strip().partition(".")
    return f"{entity.upper()}{point}{login.lower()}"


class Username(Text):
    def parse(self, text: str) -> str:
        return canonical(super().parse(text))


class Login(Text):
    def parse(self, text: str) -> str:
        if not re.fullmatch(r"[a-zA-Z0-9][a-zA-Z0-9._-]{0,39}", text):
            raise Refusal("invalid", "Use up to 40 letters, digits, points or hyphens, without accents or spaces.")
        return text.lower()
