"""The demo's gridlock: one that the operator has resolved, and one that still waits."""

from dcv.demo import market
from dcv.demo.market import BILLION
from dcv.demo.story import Story
from dcv.simulator.stage import OPERATOR


def gridlock(story: Story, ring: tuple[str, ...]) -> None:
    """Each sells to the next, for more cash than any of them has."""
    tes = story.issues[-1]
    for place, (seller, buyer) in enumerate(zip(ring, (*ring[1:], ring[0]), strict=True)):
        nominal = (1900 + place) * BILLION
        amount = market.cash_for(tes, 1900 * BILLION, story.dice)
        story.trade(seller=seller, buyer=buyer, security=tes.code, nominal=nominal, amount=amount)


def work_waiting(story: Story) -> None:
    """The timer is set to an hour, so that a visitor gets to run it first."""
    story.must(OPERATOR, "parameters.set", saving_minutes=60)
    gridlock(story, ("DELTA", "SIGMA", "LAMBDA"))
    story.must(OPERATOR, "queue.optimise")
    gridlock(story, ("SIGMA", "ZETA", "IOTA", "LAMBDA"))
