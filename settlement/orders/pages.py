"""The lists of orders and of allegements."""

from collections.abc import Sequence
from typing import Any, ClassVar

import django_filters
from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import db
from dcv.access import HOLDERS, SYSTEMS, Kind, readers
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Moment, Money, Number, Status, Text
from dcv.portal.filters import Filters, by_code, by_number, on_date
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.accounts.lookup import is_of
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from settlement.central_bank.parts import is_divisible
from settlement.day import state
from settlement.ledger.models import Posting
from settlement.liquidity.models import Saving
from settlement.money_market.models import Operation, OperationKind
from settlement.orders import queries
from settlement.orders.allegements import answer_to, pending_answers
from settlement.orders.changes import may_annul, may_prioritise
from settlement.orders.models import Function, Leg, Order, OrderKind, OrderStatus, Priority, Reason
from settlement.orders.pending import shortfalls
from settlement.orders.sight import Awaited, Sight
from settlement.orders.transfers import MATCHED_ON
from settlement.securities.models import Security


class OrderFilters(Filters):
    by_link = ("saving",)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=OrderStatus.choices)
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=OrderKind.choices)
    waiting = django_filters.BooleanFilter(label=_("Due and waiting"), method="by_waiting")
    today = django_filters.BooleanFilter(label=_("Today"), method="by_today")
    account = django_filters.CharFilter(label=_("Account"), method="by_account")
    security = by_code("security__code", _("Issue"))
    operation = by_number("operation_id", _("Operation"))
    saving = by_number("pk", _("Liquidity saving run"), method="by_saving")
    start = on_date("date", "gte", _("From"))
    end = on_date("date", "lte", _("Until"))

    def by_waiting(self, orders: QuerySet[Order], name: str, value: bool) -> QuerySet[Order]:
        waiting = Q(status=OrderStatus.ACCEPTED, date__lte=state.business_date())
        return orders.filter(waiting if value else ~waiting)

    def by_saving(self, orders: QuerySet[Order], name: str, number: int) -> QuerySet[Order]:
        return orders.filter(pk__in=Saving.objects.filter(pk=number).values_list("orders", flat=True).first() or [])

    def by_today(self, orders: QuerySet[Order], name: str, value: bool) -> QuerySet[Order]:
        return (orders.filter if value else orders.exclude)(date=state.business_date())

    def by_account(self, orders: QuerySet[Order], name: str, code: str) -> QuerySet[Order]:
        """Matches only what the reader is shown, or filtering would reveal the other side's clients."""
        code, actor = code.upper(), self.actor
        exact = Q(from_account__code=code) | Q(to_account__code=code)
        if actor.oversees:
            return orders.filter(exact)
        if code.partition("/")[0] != actor.entity_code:
            orders = orders.filter(blind=False)
        shown = Q(sender_id=actor.entity_id) | Q(kind=OrderKind.TRANSFER)
        if not is_of(code, actor):
            return orders.filter((exact & shown) | ((Q(deliverer__code=code) | Q(receiver__code=code)) & ~shown))
        return orders.filter(exact)


@register
class Orders(Listing):
    name = "orders"
    title = _("Orders")
    singular = _("Order")
    icon = "list-details"
    who = readers(*Kind)
    model = Order
    filters: ClassVar[type[Filters] | None] = OrderFilters
    search = ("security__code",)
    search_hint = _("Number, reference, issue or party")
    live = True
    empty = _("There are no orders yet. Trades come from a trading system; free transfers are entered here.")
    actions: ClassVar[tuple[str, ...]] = ("transfer.deliver", "transfer.receive", "trade.submit", "security.place")
    template = "settlement/order.html"
    columns: ClassVar[tuple[Column, ...]] = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("reference", Text(_("Reference")), "sight.reference", page=False),
        Column("sender", Code(_("Sent by")), "sender.code", page=False),
        Column("date", Date(_("Date")), sort="date"),
        Column("kind", Choice(_("Kind"), OrderKind), sort="kind", wrap=True, note="leg_name"),
        Column("operation", Number(_("Operation")), "operation_id", page=False),
        Column("replaces", Number(_("In place of")), "replaces_id", page=False),
        Column("function", Choice(_("Alternative function"), Function), page=False),
        Column("agreed_date", Date(_("Agreed date")), page=False),
        Column("part_of", Number(_("Part of")), "parent_id", page=False),
        Column("leg", Choice(_("Leg"), Leg), page=False),
        Column("from", AccountCode(_("Delivers")), "sight.giver"),
        Column("to", AccountCode(_("Receives")), "sight.taker"),
        Column("security", Code(_("Issue")), "security.code", sort="security__code"),
        Column("nominal", Amount(_("Nominal")), lambda row: row.nominal or None, sort="nominal"),
        Column("amount", Money(_("Amount")), lambda row: row.amount or None, sort="amount"),
        Column("counter_security", Code(_("Issue given in return")), "counter_security.code", page=False),
        Column(
            "counter_nominal", Amount(_("Nominal given in return")), lambda r: r.counter_nominal or None, page=False
        ),
        Column("paying_agent", Code(_("Paying agent")), "sight.payer", page=False),
        Column("collecting_agent", Code(_("Collecting agent")), "sight.payee", page=False),
        Column("reason", Choice(_("Reason"), Reason), page=False),
        Column("priority", Choice(_("Priority"), Priority), page=False),
        Column("status", Status(_("Status"), OrderStatus), sort="status", note="sight.explanation"),
        Column("waiting_for", Choice(_("Waiting for"), Awaited), "sight.awaited", page=False),
        Column("missing_cash", Money(_("Missing cash")), "sight.missing_cash", page=False),
        Column("missing_nominal", Amount(_("Missing nominal")), "sight.missing_nominal", page=False),
        Column("explanation", Text(_("Explanation")), "sight.explanation", page=False),
        Column("accepted_at", Moment(_("Accepted at")), page=False),
        Column("ended_at", Moment(_("Ended at")), page=False),
    )

    def rows(self) -> QuerySet[Order]:
        return queries.visible(self.actor)

    def matching(self, text: str) -> Q:
        """Issues and parties are looked up first, so that a number or a reference is found by its index."""
        references = Q(reference=text) | Q(matching_reference=text)
        issues = Q(security__in=list(Security.objects.filter(code__icontains=text).values_list("pk", flat=True)))
        party = list(Entity.objects.filter(code=text.upper()).values_list("pk", flat=True))
        parties = Q(deliverer__in=party) | Q(receiver__in=party)
        if not self.actor.oversees:
            # Searching must not confirm another party's own reference, or who is on the other side of a blind loan.
            mine, by_party = Q(sender_id=self.actor.entity_id), Q(sender=F("deliverer")) | Q(sender=F("receiver"))
            references = (Q(reference=text) & (mine | ~by_party)) | (Q(matching_reference=text) & ~mine)
            parties &= Q() if text.upper() == self.actor.entity_code else Q(blind=False)
        return self.by_number(text) | issues | references | parties

    def prepare(self, rows: Sequence[Any]) -> None:
        db.attach(rows, ("sender", "deliverer", "receiver", "payer", "payee"), Entity.objects.all())
        db.attach(rows, ("from_account", "to_account"), Account.objects.all())
        db.attach(rows, ("security", "counter_security"), Security.objects.all())
        today = state.current()
        lacking = shortfalls([row for row in rows if row.status == OrderStatus.ACCEPTED and row.date <= today.date])
        reversals = Posting.objects.filter(order__in=rows, reverses__isnull=False)
        reasons, answers = dict(reversals.values_list("order_id", "note")), pending_answers(rows, self.actor)
        # "Central bank" alone does not tell a repo from a deposit.
        central = Operation.objects.filter(pk__in=[r.operation_id for r in rows if r.kind == OrderKind.CENTRAL_BANK])
        kinds = {number: OperationKind(kind).label for number, kind in central.values_list("pk", "kind")}
        for row in rows:
            row.leg_name = " · ".join(
                str(name)
                for name in (
                    kinds.get(row.operation_id),
                    row.get_leg_display(),
                    row.function and row.get_function_display(),
                )
                if name
            )
            row.sight = Sight(row, self.actor, today, lacking.get(row.pk, ()), reasons.get(row.pk), answers.get(row.pk))

    def caption(self, row: Any) -> str:
        what = f"{Amount('').show(row.nominal)} {row.security}" if row.security else Money("").show(row.amount)
        return f"{row.get_kind_display()} · {what} · {row.sight.giver} → {row.sight.taker}"

    def context(self, row: Any) -> dict[str, Any]:
        parts = list(row.parts.order_by("id")) if row.kind == OrderKind.CENTRAL_BANK else []
        return {
            "parts": parts,
            "ordered": {name: sum(getattr(part, name) for part in (row, *parts)) for name in ("nominal", "amount")},
            "sight": row.sight,
            "is_live": row.is_open,
            "near_misses": self.near_misses(row) if row.status == OrderStatus.UNMATCHED else [],
        }

    def near_misses(self, row: Order) -> list[tuple[Order, list[object]]]:
        """The counterparty's unmatched halves in the same direction, with the fields in which they differ."""
        halves = queries.visible(self.actor).filter(
            kind=OrderKind.TRANSFER, status=OrderStatus.UNMATCHED, deliverer=row.deliverer, receiver=row.receiver
        )
        labels = {field.attname: field.verbose_name for field in Order._meta.fields if field.attname in MATCHED_ON}
        return [
            (half, [label for name, label in labels.items() if getattr(half, name) != getattr(row, name)])
            for half in halves.exclude(sender=row.sender).order_by("id")[:5]
        ]

    def offers(self, row: Any) -> list[Offer]:
        me, order = self.actor.entity_id, {"order": row.pk}
        own = [a for e, a in ((row.deliverer_id, row.from_account_id), (row.receiver_id, row.to_account_id)) if e == me]
        if not row.is_open or not self.actor.operates(own):
            return []
        offers = [Offer("order.settle_part", order)] if is_divisible(row) and row.sight.shortfalls else []
        if me not in row.concerned:
            return offers
        if row.status == OrderStatus.UNMATCHED and row.sender_id != me:
            return [] if row.sight.answer else [answer_to(row, self.actor)]
        other = Priority.NORMAL if row.priority == Priority.HIGH else Priority.HIGH
        if may_prioritise(row, entity_id=me, lacking=shortfalls([row])[row.pk]):
            offers.append(Offer("order.set_priority", {**order, "priority": other.value}))
        if row.deliverer_id == me and not row.counter_security_id and (missing := row.sight.missing_nominal):
            lacking = {"to": row.from_account.code, "security": row.security.code, "nominal": missing}
            offers.append(Offer("transfer.deliver", lacking, gettext("Transfer what is missing")))
        if row.leg == Leg.RETURN and row.sender_id == me and row.amount:
            offers.append(Offer("order.amend", order))
        elif may_annul(row, entity_id=me, kind=self.actor.kind):
            offers += [Offer("order.amend", order)] if self.actor.kind in SYSTEMS and row.accepted_at else []
            offers += [Offer("order.annul", order)]
        return offers


@register
class Allegements(Orders):
    """Halves that other depositors have entered, and that wait for ours."""

    name = "allegements"
    title = _("Awaiting our half")
    icon = "arrows-exchange"
    who = readers(*HOLDERS)
    filters = None
    actions = ()
    template = ""
    empty = _("Nobody is waiting for your half of a free transfer or of a placement.")
    columns = (
        *(column for column in Orders.columns if column.key in ("number", "date", "from", "to", "security", "nominal")),
        Column("kind", Choice(_("Kind"), OrderKind), wrap=True),
        Column("status", Status(_("Status"), OrderStatus), note="sight.explanation"),
    )

    def rows(self) -> QuerySet[Order]:
        return super().rows().filter(status=OrderStatus.UNMATCHED).exclude(sender_id=self.actor.entity_id)

    def badge(self) -> int:
        return self.rows().count()

    def link(self, row: Order) -> str:
        return Orders(self.actor).link(row)
