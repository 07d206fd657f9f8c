"""The time in Bogotá. The simulator stops it, and the demo shifts it into business hours."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.conf import settings

BOGOTA = ZoneInfo("America/Bogota")

_stopped: datetime | None = None


def now() -> datetime:
    if _stopped is not None:
        return _stopped
    real: datetime = datetime.now(BOGOTA) + settings.CLOCK_SHIFT
    return real + timedelta(seconds=int(settings.HOME.demo_marker.read_text() or 0)) if settings.DEMO else real


def today() -> date:
    """The calendar date. Rules use the business date, which is stored."""
    return now().date()


def at(day: date, hour: time) -> datetime:
    return datetime.combine(day, hour, BOGOTA)


def stop_at(moment: datetime) -> None:
    global _stopped
    _stopped = moment


@contextmanager
def stopped(moment: datetime) -> Iterator[None]:
    global _stopped
    before, _stopped = _stopped, moment
    try:
        yield
    finally:
        _stopped = before


def shift_demo_to(moment: datetime) -> None:
    """Set the demo's clock. Its offset is in a file, so that every process reads the same time."""
    draft = settings.HOME.demo_marker.with_suffix(".new")
    draft.write_text(str(int((moment - datetime.now(BOGOTA)).total_seconds()) + 1))
    draft.replace(settings.HOME.demo_marker)
