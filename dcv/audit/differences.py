"""Values before and after a change, in words."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.core.exceptions import FieldDoesNotExist
from django.db import models

from dcv import money
from dcv.fields import Amount, Date, Flag, Moment
from dcv.phrases import Phrase
from dcv.portal.listing import LISTINGS


def differences(resource: str, before: Mapping[str, Any], after: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """Each changed value with its label, before and after, in the reader's language."""
    listing = LISTINGS.get(resource or "requests")
    kinds = {column.key: column.kind for column in listing.columns} if listing else {}
    found = []
    for name in {**before, **after}:
        try:
            field = listing.model._meta.get_field(name) if listing else None
        except FieldDoesNotExist:
            field = None
        label = listing.change_labels.get(name) if listing else None
        label = label or getattr(field, "verbose_name", name)
        old, new = (_show(field, kinds.get(name), values.get(name)) for values in (before, after))
        found.append((str(label), old, new))
    return found


def _show(field: object, kind: object, value: Any) -> str:
    if value is None or value == "":
        return "—"
    if isinstance(value, bool):
        return Flag("").show(value)
    if isinstance(value, dict):
        return str(Phrase.from_json(value))
    if isinstance(field, models.DecimalField):
        return kind.show(Decimal(value)) if isinstance(kind, Amount) else money.figure(Decimal(value))
    if isinstance(field, models.DateField):
        return (Moment if isinstance(field, models.DateTimeField) else Date)("").show_stored(value)
    return str(dict(getattr(field, "flatchoices", ())).get(value, value))
