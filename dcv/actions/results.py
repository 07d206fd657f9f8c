"""What an action did, or would do."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.db import models
from django_stubs_ext import StrOrPromise

from dcv import money
from dcv.actions.models import Request
from dcv.fields import Amount
from dcv.subjects import NOTHING, Listed, Subject


@dataclass(frozen=True)
class Done:
    """For the caller's answer and the audit trail."""

    subject: Subject = NOTHING
    # The entities it was done for, when they are not the actor's own. They will see the event.
    entities: tuple[int, ...] = ()
    before: dict[str, Any] = field(default_factory=dict)
    after: dict[str, Any] = field(default_factory=dict)
    # Handed to the caller once, and stored nowhere.
    secret: str = ""
    # Set by the actions that decide a request: the trail then tells of that request.
    decided: Request | None = None


@dataclass(frozen=True)
class Fact:
    label: StrOrPromise
    value: str
    note: str = ""
    url: str = ""

    @property
    def is_long(self) -> bool:
        return len(self.value) > 80 or "\n" in self.value

    @classmethod
    def pesos(cls, label: StrOrPromise, amount: Decimal) -> "Fact":
        """In figures and in words."""
        amount = money.centavos(amount)
        return cls(label, money.pesos(amount), money.in_words(abs(amount)))


class Effect:
    """What a request would do to one balance."""

    def __init__(self, label: str, unit: Amount, *, now: Decimal, change: Decimal) -> None:
        self.label, self._unit, self.now, self.change = label, unit, now, change

    @property
    def is_short(self) -> bool:
        return self.now + self.change < 0

    @property
    def shown(self) -> tuple[str, str, str]:
        """Now, the change, and after."""
        show = self._unit.show
        return show(self.now), "+" * (self.change > 0) + show(self.change), show(self.now + self.change)


class Edit:
    """New values for one row."""

    def __init__(self, item: Listed, /, **new: object) -> None:
        self.item, self.new = item, new

    def foresee(self) -> Done:
        return self._apply(copy(self.item))

    def save(self) -> Done:
        done = self._apply(self.item)
        self.item.save(update_fields=list(self.new))
        return done

    def _apply(self, item: Listed) -> Done:
        before = _snapshot(item, list(self.new))
        for name, value in self.new.items():
            setattr(item, name, value)
        after = {name: value for name, value in _snapshot(item, list(self.new)).items() if value != before[name]}
        return Done(item.as_subject, item.owners, before={name: before[name] for name in after}, after=after)


def created(item: Listed, *names: str) -> Done:
    return Done(item.as_subject, item.owners, after=_snapshot(item, names))


def _snapshot(item: models.Model, names: Sequence[str]) -> dict[str, Any]:
    def plain(value: object) -> object:
        if isinstance(value, Decimal):
            return money.plain(value)
        return value if value is None or isinstance(value, bool) else str(value)

    return {name: plain(getattr(item, name)) for name in names}
