"""When each window opens and closes, with the day's extensions."""

from collections import Counter
from datetime import date, datetime, timedelta
from functools import cached_property

from django.utils import timezone

from dcv import clock
from dcv.refusals import Refusal
from markets.crcc.members.models import ClearingPolicy
from markets.crcc.timetable.models import Extension, ExtensionStatus, Stretch, Window, WindowName
from settlement.day import state

EXTENSION = timedelta(minutes=60)


class Timetable:
    def __init__(self) -> None:
        self.today = state.current()

    @cached_property
    def windows(self) -> dict[str, Window]:
        return {window.name: window for window in Window.objects.order_by("id")}

    @cached_property
    def policy(self) -> ClearingPolicy:
        return ClearingPolicy.objects.get()

    @cached_property
    def granted(self) -> Counter[str]:
        """Today's. Extending the allocation of the spot trades that are due extends their settlement too."""
        extensions = Extension.objects.filter(day=self.today.date, status=ExtensionStatus.GRANTED)
        found = Counter(extensions.values_list("stretch", flat=True))
        found[Stretch.SPOT] += found[Stretch.SPOT_DATE]
        return found

    def opens(self, name: str, day: date | None = None) -> datetime:
        return clock.at(day or self.today.date, self.windows[name].opens)

    def closes(self, name: str, day: date | None = None) -> datetime:
        window, day = self.windows[name], day or self.today.date
        return clock.at(day, window.closes) + EXTENSION * self.granted[window.stretch] * (day == self.today.date)

    def is_open(self, name: str) -> bool:
        return self.today.is_open and self.opens(name) <= clock.now() < self.closes(name)

    def require(self, name: WindowName, *others: WindowName) -> None:
        """That one of these is open."""
        state.require_open(self.today)
        if not any(map(self.is_open, (name, *others))):
            opens, closes = (timezone.localtime(moment).time() for moment in (self.opens(name), self.closes(name)))
            raise Refusal(
                "outside_hours", "{window}: from {opens} to {closes}.", window=name, opens=opens, closes=closes
            )
