"""Stopping and restarting the service. The caller holds the gate alone."""

from datetime import date

from dcv import clock
from settlement.day import state
from settlement.day.models import Day, DayStatus, Suspension


def current() -> Suspension | None:
    return Suspension.objects.filter(resumed_at=None).first()


def suspend() -> Suspension:
    """One that awaits its day of return goes on instead, with no date."""
    suspension = current() or Suspension(starts_on=state.booking_date(), started_at=clock.now())
    suspension.return_on = None
    suspension.save()
    Day.objects.filter(status=DayStatus.OPEN).update(status=DayStatus.SUSPENDED)
    return suspension


def plan_return(day: date) -> None:
    Suspension.objects.filter(resumed_at=None).update(return_on=day)


def resume(suspension: Suspension, day: date) -> None:
    suspension.return_on, suspension.resumed_at = day, clock.now()
    suspension.save()
