"""What the clock does to offers: exposures and tenders end, offers expire, and the boards close."""

from datetime import datetime

from django.db import transaction
from django.db.models import Min, Q, QuerySet

from dcv import clock, db
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.models import Account
from markets.sen.boards.models import Mechanism
from markets.sen.trading import book
from markets.sen.trading.models import Offer, OfferStatus
from settlement.day import state
from settlement.orders import controls
from settlement.orders.intake import Desk

# Asked every second, and before every offer.
ANY_DUE = """
    SELECT FROM markets_offer AS offer JOIN markets_board AS board ON board.id = board_id
    WHERE offer.status = 'open' AND (
        least(exposed_until, expires_at, (day + closes) AT TIME ZONE 'America/Bogota') <= %s
        OR NOT EXISTS (SELECT FROM settlement_day WHERE date = offer.day AND status = 'open')
    ) LIMIT 1
"""


def _open() -> QuerySet[Offer]:
    return Offer.objects.filter(status=OfferStatus.OPEN)


def next_deadline() -> datetime | None:
    ahead = {f"next_{n}": Min(n, filter=Q(**{f"{n}__gt": clock.now()})) for n in ("exposed_until", "expires_at")}
    return min(filter(None, _open().aggregate(**ahead).values()), default=None)


def do_due() -> int:
    if not db.rows(ANY_DUE, [clock.now()]):
        return 0
    with transaction.atomic():
        book.lock()
        today, now = state.current(), clock.now()
        stale = _open().exclude(day=today.date) if today.is_open else _open()
        book.end(stale, OfferStatus.EXPIRED, Phrase("The day's service ended."))
        while offer := _open().filter(exposed_until__lte=now).select_related(*book.RELATED).order_by("id").first():
            book.end_exposure(offer)
        for offer in _open().filter(expires_at__lte=now).select_related(*book.RELATED).order_by("expires_at", "id"):
            conclude(offer)
        closed = [o for o in _open().select_related("board") if clock.at(o.day, o.board.closes) <= now]
        book.end(closed, OfferStatus.EXPIRED, Phrase("The board closed."))
    return 1


def conclude(offer: Offer) -> None:
    """A request closes at each answer's own price, and an auction all at its cut-off."""
    if tender := getattr(offer, "tender", None):
        answers = tender.answers.filter(status=OfferStatus.OPEN).select_related(*book.RELATED)
        is_auction = offer.board.mechanism == Mechanism.AUCTION
        book.sweep(offer, answers, lambda caller, answer: caller if is_auction else answer)
        book.end_answers([tender.pk])
    book.end([offer], OfferStatus.EXPIRED, Phrase("Its time ended."))


def close_boards() -> None:
    """At the close, however early. Offers in an exposure are firm, so they close first."""
    do_due()
    for number in list(_open().exclude(exposed_until=None).values_list("pk", flat=True)):
        if offer := _open().filter(pk=number).exclude(exposed_until=None).first():
            book.end_exposure(offer)
    book.end(_open(), OfferStatus.EXPIRED, Phrase("The board closed."))


def cancel_barred() -> int:
    """The offers of whoever the depository has since disabled, or found insolvent (num. 30)."""
    if not _barred():
        return 0
    with transaction.atomic():
        book.lock()
        for account, refusal in (barred := _barred()).items():
            why = Phrase("The depository would refuse its deal. {why}", why=refusal.phrase)
            book.cancel(Offer.objects.filter(account=account), why)
    return len(barred)


def _barred() -> dict[Account, Refusal]:
    desk, found = Desk([]), {}
    for account in Account.objects.filter(pk__in=_open().values("account")).select_related("entity"):
        try:
            controls.may_trade(account, desk, at="")
        except Refusal as refusal:
            found[account] = refusal
    return found
