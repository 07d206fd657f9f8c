"""The lists of movements and of postings."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import django_filters
from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import QueryDict
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from dcv import db, money
from dcv.access import HOLDERS, OVERSEERS, Actor, readers
from dcv.audit import timeline
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Moment, Number, Text
from dcv.portal.filters import Filters, by_code, by_number, on_date
from dcv.portal.listing import Column, Listing, Offer, register, url_of
from depositors.accounts.lookup import in_sight
from settlement.ledger.models import OF_CASES, SOURCES, Balance, Bucket, Entry, Posting, PostingKind

BOOK_READERS = readers(*HOLDERS, *OVERSEERS)
MOST_ENTRIES, MOST_PASSED = 20_000, 4000
LATEST = """
    SELECT DISTINCT {column} FROM unnest(%s::bigint[]) AS balance,
    LATERAL (SELECT id, posting_id FROM settlement_entry WHERE balance_id = balance ORDER BY id DESC LIMIT %s) AS entry
    ORDER BY 1 DESC OFFSET %s LIMIT 1
"""


class Asset(models.TextChoices):
    CASH = "cash", _("Cash")
    SECURITIES = "securities", _("Securities")


class Hundredths(Amount):
    """Always with both decimals, so that cash and nominals line up in one column."""

    def show(self, value: Decimal) -> str:
        return money.figure(value, places=2)


def visible_balances(actor: Actor) -> QuerySet[Balance]:
    if actor.oversees:
        return Balance.objects.all()
    cash = Q(entity_id=actor.entity_id, account=None) if actor.sees_cash else Q(pk__in=[])
    return Balance.objects.filter(in_sight(actor) | cash).exclude(bucket__in=SOURCES)


def visible_entries(actor: Actor) -> QuerySet[Entry]:
    return Entry.objects.all() if actor.oversees else Entry.objects.filter(balance__in=visible_balances(actor))


def _floor(balances: QuerySet[Balance], column: str, count: int) -> int:
    """A value that at least `count` of their entries reach, or 0.

    PostgreSQL takes all balances as alike, and would sort a busy one's whole past to find its latest entries.
    """
    numbers = list(balances.values_list("pk", flat=True)[: MOST_ENTRIES // count + 1])
    if len(numbers) * count > MOST_ENTRIES:
        return 0
    found = db.rows(LATEST.format(column=column), [db.array(numbers), count, count - 1])
    return found[0][0] if found else 0


def _asked(query: QueryDict) -> dict[str, str]:
    return {key: text for key in query.keys() - {"page", "page_size"} if (text := str(query[key]).strip())}


class MovementFilters(Filters):
    asset = django_filters.ChoiceFilter(label=_("Cash or securities"), choices=Asset.choices, method="by_asset")
    entity = by_code("balance__entity__code", _("Entity"))
    account = by_code("balance__account__code", _("Account"))
    security = by_code("balance__security__code", _("Issue"))
    order = by_number("posting__order_id", _("Order"))
    posting = by_number("posting_id", _("Posting"))
    start = on_date("start", "gte", _("From"), method="by_date")
    end = on_date("end", "lte", _("Until"), method="by_date")

    def by_date(self, entries: QuerySet[Entry], name: str, day: date) -> QuerySet[Entry]:
        """Postings are numbered in the order of their dates, and entries have an index on that number."""
        is_start = name == "start"
        within = Posting.objects.filter(**{"business_date__gte" if is_start else "business_date__lte": day})
        edge = within.order_by(*(("business_date", "id") if is_start else ("-business_date", "-id"))).first()
        return entries.filter(**{"posting__gte" if is_start else "posting__lte": edge.pk}) if edge else entries.none()

    def by_asset(self, entries: QuerySet[Entry], name: str, value: str) -> QuerySet[Entry]:
        return entries.filter(balance__security__isnull=value == Asset.CASH)


@register
class Movements(Listing):
    name = "movements"
    title = _("Movements")
    icon = "arrows-left-right"
    who = BOOK_READERS
    model = Entry
    filters = MovementFilters
    live = True
    empty = _("Nothing has moved yet. Each debit and credit of your cash and securities will appear here.")
    columns = (
        Column("posting", Number(_("Posting")), "posting_id", sort="id"),
        Column("business_date", Date(_("Date")), "posting.business_date", sort="id"),
        Column("at", Moment(_("When")), "posting.at", page=False),
        Column("kind", Choice(_("Kind"), PostingKind), "posting.kind", wrap=True),
        Column("order", Number(_("Order")), "posting.order_id"),
        Column("entity", Code(_("Entity")), "balance.entity.code", page=False),
        Column("account", AccountCode(_("Account")), lambda row: str(row.balance.account or row.balance.entity)),
        Column("asset", Code(_("Asset")), lambda row: str(row.balance.security or "COP")),
        Column("sub_balance", Choice(_("Sub-balance"), Bucket), "balance.bucket"),
        Column("amount", Hundredths(_("Movement")), sort="amount"),
        Column("balance_after", Hundredths(_("Balance after"))),
    )

    def rows(self) -> QuerySet[Entry]:
        return visible_entries(self.actor)

    def shortcut(self, query: QueryDict, count: int) -> Q:
        asked, codes = _asked(query), ("entity", "account", "security")
        if asked.keys() - {"asset", *codes} or (self.actor.oversees and not asked):
            return Q()
        which: dict[str, Any] = {f"{key}__code": asked[key].upper() for key in codes if key in asked}
        which |= {"security__isnull": asked["asset"] == Asset.CASH} if "asset" in asked else {}
        return Q(pk__gte=_floor(visible_balances(self.actor).filter(**which), "id", count))

    def prepare(self, rows: Sequence[Any]) -> None:
        db.attach(rows, ["posting"], Posting.objects.all())
        db.attach(rows, ["balance"], Balance.objects.select_related("entity", "account", "security"))

    def link(self, row: Entry) -> str:
        return reverse("postings-detail", args=[row.posting_id])


class PostingFilters(Filters):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=PostingKind.choices)
    order = by_number("order_id", _("Order"))
    start = on_date("business_date", "gte", _("From"))
    end = on_date("business_date", "lte", _("Until"))


@register
class Postings(Listing):
    name = "postings"
    title = _("Postings")
    singular = _("Posting")
    icon = "book-2"
    who = BOOK_READERS
    model = Posting
    filters = PostingFilters
    search = ("note",)
    live = True
    empty = _("Nothing has been posted yet.")
    template = "settlement/posting.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("business_date", Date(_("Business date")), sort="business_date"),
        Column("at", Moment(_("When")), sort="id"),
        Column("kind", Choice(_("Kind"), PostingKind)),
        Column("order", Number(_("Order")), "order_id"),
        Column("reverses", Number(_("Reverses")), "reverses_id"),
        Column("note", Text(_("Note")), wrap=True),
    )

    def rows(self) -> QuerySet[Posting]:
        if self.actor.oversees:
            return Posting.objects.all()
        return Posting.objects.filter(Exists(visible_entries(self.actor).filter(posting=OuterRef("pk"))))

    def shortcut(self, query: QueryDict, count: int) -> Q:
        if (
            self.actor.oversees
            or _asked(query)
            or not (floor := _floor(visible_balances(self.actor), "posting_id", count))
        ):
            return Q()
        if not Posting.objects.filter(pk__gt=floor + MOST_PASSED).exists():
            return Q(pk__gte=floor)
        # A bank with few of the postings has few entries too.
        return Q(pk__in=set(visible_entries(self.actor).filter(posting__gte=floor).values_list("posting", flat=True)))

    def caption(self, row: Posting) -> str:
        order = f"{_('Order')} {row.order_id}" if row.order_id else row.note
        return " · ".join(filter(None, (row.get_kind_display(), order, Date("").show(row.business_date))))

    def context(self, row: Posting) -> dict[str, Any]:
        """A paying agent sees its client's cash move, but not the order."""
        order = row.order if row.order and url_of(row.order.as_subject, self.actor) else None
        subjects = [
            item.as_subject for item in (row, order, order and order.replaces, order and order.operation) if item
        ]
        people = timeline.people_behind(subjects, [order.request_id if order else row.request_id], self.actor)
        return {"reversal": Posting.objects.filter(reverses=row).first(), "people": people, "order": order}

    def offers(self, row: Posting) -> list[Offer]:
        is_final = row.kind in (PostingKind.REVERSAL, PostingKind.COUPON, PostingKind.REDEMPTION, PostingKind.RELEASE)
        is_final = is_final or row.kind in OF_CASES or bool(row.order and row.order.operation_id)
        is_final = is_final or Posting.objects.filter(reverses=row).exists()
        return [] if is_final else [Offer("posting.reverse", {"posting": row.pk})]
