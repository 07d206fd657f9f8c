"""The lists of movements and of postings."""

from decimal import Decimal
from typing import Any

import django_filters
from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.access import HOLDERS, OVERSEERS, Actor, readers
from dcv.audit import timeline
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Moment, Number, Text
from dcv.portal.filters import Filters, by_code, by_number, on_date
from dcv.portal.listing import Column, Listing, Offer, register, url_of
from depositors.accounts.lookup import in_sight
from settlement.ledger.models import OF_CASES, SOURCES, Balance, Bucket, Entry, Posting, PostingKind

BOOK_READERS = readers(*HOLDERS, *OVERSEERS)


class Asset(models.TextChoices):
    CASH = "cash", _("Cash")
    SECURITIES = "securities", _("Securities")


class Hundredths(Amount):
    """Always with both decimals, so that cash and nominals line up in one column."""

    def show(self, value: Decimal) -> str:
        return money.figure(value, places=2)


def visible_entries(actor: Actor) -> QuerySet[Entry]:
    if actor.oversees:
        return Entry.objects.all()
    cash = Q(entity_id=actor.entity_id, account=None) if actor.sees_cash else Q(pk__in=[])
    return Entry.objects.filter(balance__in=Balance.objects.filter(in_sight(actor) | cash).exclude(bucket__in=SOURCES))


class MovementFilters(Filters):
    asset = django_filters.ChoiceFilter(label=_("Cash or securities"), choices=Asset.choices, method="by_asset")
    entity = by_code("balance__entity__code", _("Entity"))
    account = by_code("balance__account__code", _("Account"))
    security = by_code("balance__security__code", _("Issue"))
    order = by_number("posting__order_id", _("Order"))
    posting = by_number("posting_id", _("Posting"))
    start = on_date("posting__business_date", "gte", _("From"))
    end = on_date("posting__business_date", "lte", _("Until"))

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
        Column("kind", Choice(_("Kind"), PostingKind), "posting.kind"),
        Column("order", Number(_("Order")), "posting.order_id"),
        Column("entity", Code(_("Entity")), "balance.entity.code", page=False),
        Column("account", AccountCode(_("Account")), lambda row: str(row.balance.account or row.balance.entity)),
        Column("asset", Code(_("Asset")), lambda row: str(row.balance.security or "COP")),
        Column("sub_balance", Choice(_("Sub-balance"), Bucket), "balance.bucket"),
        Column("amount", Hundredths(_("Movement")), sort="amount"),
        Column("balance_after", Hundredths(_("Balance after"))),
    )

    def rows(self) -> QuerySet[Entry]:
        related = ("posting", "balance__entity", "balance__account", "balance__security")
        return visible_entries(self.actor).select_related(*related)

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
