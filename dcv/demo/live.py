"""What keeps the demo alive while it runs."""

import random
from contextlib import suppress
from datetime import timedelta

from dcv import clock, hooks
from dcv.actions import door
from dcv.demo import market, trading
from dcv.demo.welcome import token
from dcv.portal.listing import LISTINGS
from dcv.refusals import Refusal

BEFORE_OPENING = timedelta(minutes=2)


def trade() -> None:
    today = hooks.provide("day")
    if today.is_open and today.timetable.takes("outright", clock.now()) and market.alive(today.date):
        with suppress(Refusal):  # A visitor may have revoked the credential.
            actor = hooks.provide("credential_actor", token())
            door.submit(actor=actor, action="trade.submit", values=market.trade(today.date, random.Random()))


def quote() -> None:
    """As its algorithm would, unless a visitor has stopped it."""
    today, dice = hooks.provide("day"), random.Random()
    with suppress(Refusal):
        actor = hooks.provide("credential_actor", token(trading.ROBOT))
        is_running = LISTINGS["algorithms"](actor).rows().filter(status="active").exists()
        if is_running and today.is_open and (issues := market.alive(today.date)[: trading.QUOTED]):
            values = trading.quote(actor, dice.choice(issues).code, dice) | {"reference": door.new_reference()}
            door.submit(actor=actor, action="offer.quote", values=values)


def skip_night() -> None:
    """Nobody should wait for Monday. The pause before the opening leaves time to open by hand."""
    today = hooks.provide("day")
    moment = today.timetable.opens_at if today.is_under_way else today.next.opens_at - BEFORE_OPENING
    if clock.now() < moment:
        clock.shift_demo_to(moment)
