"""When each window opens and closes, with the day's extensions."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import cached_property

from django.utils import timezone

from dcv import clock
from dcv.refusals import Refusal
from markets.crcc.members.models import ClearingPolicy
from markets.crcc.timetable.models import Extension, ExtensionStatus, Stretch, Window, WindowName
from settlement.day import state

EXTENSION = timedelta(minutes=60)
# How long before the end of each window an extension of it is asked for, or withdrawn (art. 4.7.1.2).
NOTICES: dict[str, timedelta] = dict.fromkeys((Stretch.SPOT, Stretch.SPOT_DATE), timedelta(minutes=30))


def notice_for(stretch: str) -> timedelta:
    return NOTICES.get(stretch, timedelta(0))


def _extends(extension: Extension, window: Window, closes: datetime) -> bool:
    """Extending the allocation of the spot trades that are due extends their settlement too."""
    is_of_it = window.stretch in (extension.stretch, extension.stretch == Stretch.SPOT_DATE and Stretch.SPOT)
    is_in_time = extension.requested_at <= closes - notice_for(window.stretch)
    return is_of_it and is_in_time and extension.granted_at is not None and extension.granted_at < closes


class Timetable:
    def __init__(self) -> None:
        self.today = state.current()
        self.day_ends = clock.at(self.today.date, time.max)
        # While a day is left open past its date, no deadline of a later one has come.
        self.now = min(clock.now(), self.day_ends)

    @cached_property
    def windows(self) -> dict[str, Window]:
        return {window.name: window for window in Window.objects.order_by("id")}

    @cached_property
    def policy(self) -> ClearingPolicy:
        return ClearingPolicy.objects.get()

    @cached_property
    def granted(self) -> list[Extension]:
        """Today's."""
        extensions = Extension.objects.filter(day=self.today.date, status=ExtensionStatus.GRANTED)
        return list(extensions.order_by("granted_at", "id"))

    def opens(self, name: str, day: date | None = None) -> datetime:
        return clock.at(day or self.today.date, self.windows[name].opens)

    def closes(self, name: str, day: date | None = None) -> datetime:
        if day is None or day == self.today.date:
            return self.closes_with(name, self.granted)
        return clock.at(day, self.windows[name].closes)

    def closes_with(self, name: str, extensions: Iterable[Extension]) -> datetime:
        """Today. A window that has closed never opens again, since its delays have begun."""
        window = self.windows[name]
        closes = clock.at(self.today.date, window.closes)
        for extension in extensions:
            closes += EXTENSION * _extends(extension, window, closes)
        return closes

    def is_open(self, name: str) -> bool:
        return self.today.is_open and self.opens(name) <= clock.now() < self.closes(name)

    def require(self, name: WindowName, *others: WindowName) -> None:
        """That one of these is open."""
        state.require_open(self.today)
        if not any(map(self.is_open, (name, *others))):
            opens, closes = (timezone.localtime(moment).time() for moment in (self.opens(name), self.closes(name)))
            raise Refusal(
                "outside_hours",
                "Its window is closed now. {window}: from {opens} to {closes}.",
                window=name,
                opens=opens,
                closes=closes,
            )
