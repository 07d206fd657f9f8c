"""Matching offers, and ending them. The caller holds the gate alone, or shares it and holds SEN's lock."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from datetime import timedelta
from decimal import Decimal

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from dcv import clock, db, locks
from dcv.access import SEN
from dcv.audit import trail
from dcv.money import ZERO
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.entities.models import Entity
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from markets import systems
from markets.sen.agents import lines
from markets.sen.agents.models import AlgorithmStatus
from markets.sen.boards.models import Identification, IssueTerms, Mechanism, OfferType
from markets.sen.deals import closing
from markets.sen.trading import controls, pricing, rules
from markets.sen.trading.models import Offer, OfferStatus
from settlement.day import state

ENDED = trail.declare("offer.ended", _("Offer {key} ended. {why}"))
STOPPED = Phrase("The algorithm is stopped.")
RELATED = ("board", "entity", "account__entity", "security__sen_terms", "security__issuer", "collateral")

PriceSetter = Callable[[Offer, Offer], Offer]


def lock() -> None:
    """It is the lock under which SEN sends its orders. One serves all boards, since credit lines span them."""
    locks.hold(shared=[locks.GATE], alone=[locks.sender(systems.id_of(SEN))])


def live() -> QuerySet[Offer]:
    return Offer.objects.filter(status=OfferStatus.OPEN, day=state.business_date())


def shown_to(entity_id: int) -> QuerySet[Offer]:
    """Not those that it would pass over on a blind board, since that would tell it whose they are."""
    its_agent = Entity.objects.filter(pk=entity_id, paying_agent__isnull=False).values("paying_agent")
    return live().exclude(
        Q(entity__paying_agent=entity_id) | Q(entity__in=its_agent), board__identification=Identification.BLIND
    )


def around(offer: Offer) -> list[Offer]:
    """The other offers of its book."""
    others = list(live().filter(**offer.instrument).exclude(pk=offer.pk).select_related("entity", "account__entity"))
    for other in others:
        other._state.fields_cache |= {name: getattr(offer, name) for name in ("board", "security", "collateral")}
    return others


def next_turn() -> int:
    return db.reserve_ids(Offer, 1)[0]


def store(offer: Offer) -> Offer:
    offer.id = offer.turn = next_turn()
    offer.save(force_insert=True)
    return offer


def end(offers: Iterable[Offer], status: OfferStatus, why: Phrase) -> None:
    """With the answers to any that called for them."""
    if not (ended := [offer for offer in offers if offer.is_open]):
        return
    ending = {"status": status.value, "ended_at": clock.now(), "ending": why.to_json(), "exposed_until": None}
    Offer.objects.filter(pk__in=[offer.pk for offer in ended]).update(**ending)
    sen, data = systems.actor_of(SEN), {"why": why.to_json()}
    for offer in ended:
        vars(offer).update(ending)
    trail.record(
        [trail.event(ENDED, actor=sen, entities=[o.entity_id], subject=o.as_subject, data=data) for o in ended]
    )
    if calls := [offer.pk for offer in ended if offer.type == OfferType.COT and not offer.answers_id]:
        end_answers(calls)


def end_answers(tenders: Sequence[int]) -> None:
    end(Offer.objects.filter(answers__in=tenders), OfferStatus.EXPIRED, Phrase("Its request or auction has ended."))


def cancel(offers: QuerySet[Offer] | Sequence[Offer], why: Phrase) -> None:
    """Not by their traders, so each agent is told."""
    found = list(offers.filter(status=OfferStatus.OPEN) if isinstance(offers, QuerySet) else offers)
    end(found, OfferStatus.CANCELLED, why)
    text = Phrase("SEN cancelled offers of yours. {why}", why=why)
    notify([Letter({offer.entity_id for offer in found}, Topic.TRADING, text)])


def closable(one: Offer, other: Offer, setter: Offer) -> Decimal:
    """The nominal that two offers that meet can close."""
    if one.board.is_blind and (
        one.entity.paying_agent_id == other.entity_id or other.entity.paying_agent_id == one.entity_id
    ):
        # A paying agent would see its client in the cash leg.
        return Decimal(0)
    nominal = rules.size(one, other, one.lot)
    if nominal and one.board.uses_lines and (room := lines.room(one.entity_id, other.entity_id)) is not None:
        try:
            most = max(ZERO, room) * nominal / pricing.exposure(setter, nominal)
        except (Refusal, ArithmeticError):
            # Since it was placed, a new price or haircut has left it worth nothing.
            return ZERO
        return rules.size(one, other, one.lot, most=most)
    return nominal


def fill(offer: Offer, nominal: Decimal) -> None:
    offer.left -= nominal
    if not offer.left:
        offer.status, offer.ended_at, offer.exposed_until = OfferStatus.FILLED, clock.now(), None
    offer.save(update_fields=["left", "status", "ended_at", "exposed_until"])
    if offer.left < offer.lot.minimum:
        end([offer], OfferStatus.EXPIRED, Phrase("What was left is below the minimum."))


def sweep(taker: Offer, resting: Iterable[Offer], setter: PriceSetter = rules.sets_price) -> None:
    """Close with each offer that it meets, in priority. One that cannot close with it keeps its place."""
    for other in rules.queue(taker, resting):
        if not taker.is_open:
            return
        if not other.is_open or not (nominal := closable(taker, other, setter(taker, other))):
            continue
        try:
            closing.close(taker, other, nominal, at=setter(taker, other))
        except Refusal:
            # The depository's words might name one agent to the other, so each is tried by itself.
            for offer in (other, taker):
                _cancel_if_unacceptable(offer, nominal)
        else:
            fill(taker, nominal)
            fill(other, nominal)


def _cancel_if_unacceptable(offer: Offer, nominal: Decimal) -> None:
    try:
        controls.require_acceptable(offer, nominal)
    except Refusal as refusal:
        cancel([offer], Phrase("The depository would refuse its deal. {why}", why=refusal.phrase))


def enter(offer: Offer) -> None:
    """One that was just placed or changed."""
    if offer.board.mechanism == Mechanism.EXPOSURE:
        expose(offer, around(offer))
        return
    sweep(offer, around(offer))
    if offer.type == OfferType.FOK:
        end([offer], OfferStatus.EXPIRED, Phrase("What a FOK offer does not close at once disappears."))


def exposure_seconds(offer: Offer) -> int:
    is_obligatory = offer.security and IssueTerms.of(offer.security).is_obligatory
    return rules.SHORT_EXPOSURE if is_obligatory else rules.LONG_EXPOSURE


def partners(offer: Offer, others: Iterable[Offer]) -> list[Offer]:
    """Those with which it would close now."""
    rest, found = copy(offer), []
    for other in rules.queue(offer, others):
        if nominal := closable(rest, other, other):
            rest.left -= nominal
            found.append(other)
    return found


def expose(offer: Offer, others: Sequence[Offer]) -> None:
    """It starts an exposure, or joins the one that runs if it betters an offer of its side there (num. 26.e)."""
    if until := offer.exposed_until or next((other.exposed_until for other in others if other.exposed_until), None):
        rivals = [other for other in others if other.exposed_until and other.side == offer.side]
        if offer.exposed_until or not rivals or any(offer.keenness > rival.keenness for rival in rivals):
            offer.exposed_until, offer.interferes = until, True
            offer.save(update_fields=["exposed_until", "interferes"])
    elif met := partners(offer, others):
        until = clock.now() + timedelta(seconds=exposure_seconds(offer))
        Offer.objects.filter(pk__in=[each.pk for each in (offer, *met)]).update(exposed_until=until)
        offer.exposed_until = until


def end_exposure(one: Offer) -> None:
    """The best offers that took part close. Any that then meet start a new exposure, if the board has time for it."""
    book = [one, *around(one)]
    exposed = [offer for offer in book if offer.exposed_until]
    for buyer in rules.in_priority(offer for offer in exposed if not offer.sells):
        sweep(buyer, exposed)
    ended = Offer.objects.filter(pk__in=[offer.pk for offer in exposed])
    ended.update(exposed_until=None, interferes=False)
    for offer in exposed:
        offer.exposed_until, offer.interferes = None, False
    cancel(ended.filter(algorithm__status__in=[AlgorithmStatus.STOPPED, AlgorithmStatus.PROPOSED]), STOPPED)
    if clock.now() + timedelta(seconds=exposure_seconds(one)) >= controls.closes_at(one.board, one.kind):
        return
    left = set(live().filter(**one.instrument).values_list("pk", flat=True))
    for buyer in rules.in_priority(offer for offer in book if offer.pk in left and not offer.sells):
        expose(buyer, around(buyer))
        if buyer.exposed_until:
            return
