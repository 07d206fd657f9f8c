"""Loading the demo: three weeks of history, and then work waiting for each role."""

from datetime import datetime, time

from django.conf import settings
from django.db import transaction
from django.test import override_settings

from dcv import clock
from dcv.audit.models import Event
from dcv.calendar import Calendar
from dcv.demo import interchange, liquidity
from dcv.demo.clearing import Clearing
from dcv.demo.compliance import Compliance
from dcv.demo.crisis import LOST, Continuity
from dcv.demo.legal import Legal
from dcv.demo.margin import Margin
from dcv.demo.money_market import MoneyMarket
from dcv.demo.story import Story
from dcv.demo.trading import Trading
from dcv.simulator.stage import Stage

DAYS_OF_HISTORY = 15


def starting_moment(real: datetime) -> datetime:
    """The real time while the market is busy, and otherwise mid-morning of the latest business day."""
    calendar, day = Calendar(), real.date()
    if calendar.is_business_day(day) and time(10) <= real.time() < time(18):
        return real
    return clock.at(day if calendar.is_business_day(day) else calendar.before(day), time(10, 30))


def prepare() -> None:
    """Load the market unless it is there, and set the demo's clock, which stands still between runs."""
    if last := Event.objects.order_by("id").last():
        clock.shift_demo_to(last.at)
        return
    moment = starting_moment(datetime.now(clock.BOGOTA))
    # In one transaction, so that an interrupted first start leaves nothing half loaded.
    with override_settings(WAKE_WORKERS=False), transaction.atomic():
        stage = load(moment)
        (settings.HOME.folder("tokens") / "MEC").write_text(stage.tokens["MEC"])
    clock.shift_demo_to(moment)


def load(moment: datetime) -> Stage:
    days = [moment.date()]
    for _ in range(DAYS_OF_HISTORY):
        days.insert(0, Calendar().before(days[0]))
    with clock.stopped(clock.at(days[0], time(7))):
        story = Story(days[-1])
        story.found(days[0])
        money_market = MoneyMarket(story, days)
        money_market.found()
        legal, margin = Legal(story, days), Margin(story, days)
        continuity = Continuity(story, days)
        continuity.found()
        compliance = Compliance(story, days)
        compliance.found()
        trading = Trading(story)
        trading.found()
        clearing = Clearing(trading)
        clearing.found()
        for number, day in enumerate(days[:-1]):
            compliance.morning()
            if number == DAYS_OF_HISTORY - 1:
                interchange.certify(story)
            if number != LOST:
                money_market.morning(number)
                legal.morning(number)
                margin.morning(number)
                story.trading_day(number, day)
                trading.day(number)
                margin.afternoon(number)
                clearing.afternoon(number)
            continuity.evening(number)
            compliance.evening(number)
            clock.stop_at(max(clock.now(), clock.at(day, time(20))))
            story.stage.advance(days[number + 1], time(7))
        money_market.morning(DAYS_OF_HISTORY)
        margin.morning(DAYS_OF_HISTORY)
        story.this_morning()
        money_market.work_waiting()
        legal.work_waiting()
        continuity.work_waiting()
        story.work_waiting(moment)
        margin.work_waiting()
        compliance.work_waiting()
        interchange.work_waiting(story)
        liquidity.work_waiting(story)
        trading.work_waiting(moment.date())
        clearing.work_waiting(moment.date())
    return story.stage
