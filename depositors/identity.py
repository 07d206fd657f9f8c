"""Identity documents, each stored in one spelling so that a person is found however the number was typed."""

import re

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from stdnum.co import nit
from stdnum.exceptions import InvalidChecksum, ValidationError

from dcv.fields import Text
from dcv.refusals import Refusal


class Document(models.TextChoices):
    CITIZEN = "cc", _("Citizenship card")
    FOREIGNER = "ce", _("Foreigner's card")
    MINOR = "ti", _("Identity card (minors)")
    PASSPORT = "passport", _("Passport")
    NIT = "nit", _("NIT")
    FOREIGN_ENTITY = "foreign", _("Foreign entity's number")


STAFF_DOCUMENTS = (Document.CITIZEN, Document.FOREIGNER, Document.PASSPORT)


def clean_nit(text: str, *, at: str = "") -> str:
    try:
        digits = nit.validate(text)
    except InvalidChecksum:
        raise Refusal("invalid", "The NIT's check digit does not match its number.", at=at) from None
    except ValidationError:
        raise Refusal("invalid", "Give the NIT with its check digit, as in 860005216-7.", at=at) from None
    return f"{int(digits[:-1])}-{digits[-1]}"


def clean_document(kind: str, text: str, *, at: str = "document_number") -> str:
    if kind == Document.NIT:
        return clean_nit(text, at=at)
    number = re.sub(r"[ .,-]", "", text).upper()
    if kind in (Document.PASSPORT, Document.FOREIGN_ENTITY):
        if not re.fullmatch(r"[A-Z0-9]{4,30}", number):
            raise Refusal("invalid", "This document has from 4 to 30 letters and digits.", at=at)
        return number
    if not re.fullmatch(r"[0-9]{3,11}", number := number.lstrip("0")):
        raise Refusal("invalid", "This document has from 3 to 11 digits.", at=at)
    return number


class Nit(Text):
    def parse(self, text: str) -> str:
        return clean_nit(super().parse(text))


def name_matches(text: str, field: str = "holder") -> Q:
    """Every word, in any order: an authority often puts the surnames first."""
    return Q(*((f"{field}__unaccent__icontains", word) for word in text.replace(",", " ").split() or [text]))


def document_matches(text: str, field: str = "document_number") -> Q:
    """As people write one: with points, leading zeros, and a NIT with or without its check digit."""
    number = re.sub(r"[ .,-]", "", text).upper()
    bare = number.lstrip("0")
    spellings = [number, bare, f"{bare[:-1]}-{bare[-1:]}"]
    return Q(**{f"{field}__in": spellings}) | Q(**{f"{field}__startswith": f"{bare}-"})
