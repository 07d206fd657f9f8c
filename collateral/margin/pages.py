"""Each depositor's cover, its calls, and the arithmetic behind them."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import django_filters
from django.db import models
from django.db.models import Case, F, Q, QuerySet, Value, When
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from collateral.margin import advice, calls, cover, execution, exposures, quotes
from collateral.margin.models import MOVEMENTS, UNMET, Call, CallStatus, Cover, Duty, Line, MarginRun, Quote
from dcv import clock, money
from dcv.access import HOLDERS, OVERSEERS, Actor, Role, readers, who
from dcv.actions.models import RequestStatus
from dcv.actions.queries import visible
from dcv.fields import (
    AccountCode,
    Amount,
    Choice,
    Code,
    Count,
    Date,
    Figure,
    Moment,
    Money,
    Number,
    Percent,
    Status,
    Text,
)
from dcv.money import ZERO, centavos
from dcv.phrases import show_date, show_span
from dcv.portal.filters import Filters, by_code, by_number
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.accounts.lookup import in_sight
from settlement.day import state
from settlement.ledger import posting
from settlement.ledger.moves import Slot

READERS = readers(*HOLDERS, *OVERSEERS)


def of_reader(actor: Actor) -> Q:
    """A depositor's margin goes with its main account, as its cash does."""
    return Q() if actor.oversees else Q(entity__in=[actor.entity_id] * actor.sees_cash)


def next_step(call: Call, today: state.Today) -> str:
    """Its next deadline, and the time left to it."""
    if not call.is_unmet:
        return ""
    if today.is_suspended:
        return gettext("Its deadlines wait for the day of return.")
    moment, text = (
        call.next_deadline,
        {
            CallStatus.CALLED: gettext("Meet it by %(when)s."),
            CallStatus.WARNED: gettext("Its uncovered operations are reported at %(when)s."),
            CallStatus.REPORTED: gettext("Its uncovered operations are ended by %(when)s."),
        }[CallStatus(call.status)],
    )
    local, left = (
        moment.astimezone(clock.BOGOTA),
        gettext("Time left: %(time)s.") % {"time": show_span(moment - clock.now())},
    )
    when = gettext("%(hour)s on %(date)s") % {"hour": f"{local:%H:%M}", "date": show_date(local.date())}
    return f"{text % {'when': when}} {left}"


def posted_rows(held: Sequence[tuple[Quote | None, Decimal]]) -> list[dict[str, Any]]:
    """Cash has no quote."""
    rows: list[dict[str, Any]] = []
    for quote, amount in held:
        value = quote.value(amount) if quote else amount
        counts = quote.counts(amount) if quote else amount
        rows.append({"quote": quote, "amount": amount, "value": value and centavos(value), "counts": counts})
    return rows


class Standing(models.TextChoices):
    SHORT = "short", _("Short")
    UNVALUED = "unvalued", _("A price is missing")
    COVERED = "covered", _("Covered")


class CoverFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Standing.choices)


@register
class Covers(Listing):
    name = "margin"
    title = pgettext_lazy("posted", "Margin")
    singular = pgettext_lazy("posted", "Margin")
    icon = "shield-half"
    who = READERS
    model = Cover
    filters = CoverFilters
    search = ("entity__code", "entity__name")
    order = ("spare", "entity__code")
    live = True
    empty = _("No margin is required or posted. It covers the operations of the systems that have adhered.")
    actions = ("margin.post", "margin.run")
    template = "collateral/cover.html"
    columns = (
        Column("entity", Code(_("Depositor")), "entity.code", sort="entity__code", note="entity.name"),
        Column("required", Money(_("Required")), sort="required"),
        Column("posted", Money(_("Posted")), sort="posted"),
        Column("call", Money(_("Called")), "missing"),
        Column("spare", Money(_("Surplus")), sort="spare", page=False),
        Column(
            "ratio",
            Percent(_("Cover"), shown=0),
            lambda r: round(r.posted / r.required * 100) * Decimal(1) if r.required else None,
        ),
        Column("unvalued", Count(_("Operations without a price")), page=False),
        Column("status", Status(_("Status"), Standing), note="remark"),
    )

    @property
    def key_field(self) -> str:
        return "entity__code"

    def key_of(self, row: Cover) -> str:
        return row.code

    def rows(self) -> QuerySet[Cover]:
        status = Case(
            When(required__gt=F("posted"), then=Value(Standing.SHORT.value)),
            When(unvalued__gt=0, then=Value(Standing.UNVALUED.value)),
            default=Value(Standing.COVERED.value),
        )
        rows = Cover.objects.filter(of_reader(self.actor)).select_related("entity")
        return rows.annotate(spare=F("posted") - F("required"), status=status)

    def prepare(self, rows: Sequence[Any]) -> None:
        unmet = Call.objects.filter(entity__in=[row.entity_id for row in rows], status__in=UNMET).order_by("-id")
        oldest = {call.entity_id: call for call in unmet}
        today = state.current()
        for row in rows:
            row.remark = next_step(oldest[row.entity_id], today) if row.entity_id in oldest else ""

    def entrance(self) -> str:
        if self.actor.oversees or not self.rows().exists():
            return super().entrance()
        return reverse("margin-detail", args=[self.actor.entity_code])

    def badge(self) -> int:
        return self.rows().filter(required__gt=F("posted")).count()

    def caption(self, row: Cover) -> str:
        return row.entity.name

    def context(self, row: Any) -> dict[str, Any]:
        run, prices, held = quotes.last_run(), quotes.standing(), cover.holdings([row.entity_id])[row.entity_id]
        lines = list(run.standing_lines().filter(entity=row.entity_id)) if run else []
        unmet, retained = calls.unmet(row.entity_id), execution.retained(row.entity_id)
        suggestions, is_choice = advice.suggest(row, prices, self.actor) if row.missing else ([], True)
        cash, today = Slot(row.entity_id), state.current()
        return {
            "is_live": True,
            "run": run,
            "standing": Standing(row.status),
            "calls": [(call, next_step(call, today)) for call in unmet],
            "time_left": show_span(unmet[0].next_deadline - clock.now()) if unmet and not today.is_suspended else "",
            "pending": visible(self.actor)
            .filter(entity=row.entity_id, status=RequestStatus.PENDING, action__in=MOVEMENTS)
            .order_by("id"),
            "retained": retained,
            "free": max(ZERO, row.spare - (retained or ZERO)),
            "posted": posted_rows([(prices.get(slot.security_id or 0), amount) for slot, amount in held.items()]),
            "suggestions": [(each, self.to_post(each)) for each in suggestions],
            "is_choice": is_choice,
            "cash": None if row.entity.paying_agent_id else posting.balances([cash])[cash],
            "in_cash": self.allowed([Offer("margin.post", {"amount": row.missing})]),
            "outlook": advice.outlook(lines, held, prices) if lines else [],
        }

    def to_post(self, each: advice.Suggestion) -> list[Offer]:
        terms = {"account": each.pool.account, "security": each.pool.security, "nominal": each.nominal}
        return self.allowed([Offer("margin.post", terms)])

    def offers(self, row: Cover) -> list[Offer]:
        return [Offer(name) for name in ("margin.post", "margin.withdraw", "margin.substitute", "margin.run")]


class CallFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=CallStatus.choices)
    unmet = django_filters.BooleanFilter(label=_("Still to be met"), method="by_unmet")
    entity = by_code("entity__code", _("Entity"))

    def by_unmet(self, rows: QuerySet[Call], name: str, value: bool) -> QuerySet[Call]:
        return (rows.filter if value else rows.exclude)(status__in=UNMET)


@register
class Calls(Listing):
    name = "margin-calls"
    title = _("Margin calls")
    singular = _("Margin call")
    icon = "bell-dollar"
    who = READERS
    model = Call
    filters = CallFilters
    live = True
    empty = _("No margin has been called. A run calls for whatever the posted margin does not cover.")
    template = "collateral/call.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("entity", Code(_("Depositor")), "entity.code", sort="entity__code"),
        Column("issued_at", Moment(pgettext_lazy("call", "Issued")), sort="id", wrap=True),
        Column("run", Number(_("Margin run")), "run_id", page=False),
        Column("required", Money(_("Required")), page=False),
        Column("posted", Money(_("Posted")), page=False),
        Column("amount", Money(_("Called"))),
        Column("missing", Money(_("Still missing")), lambda row: row.missing if row.is_unmet else None),
        Column("meet_by", Moment(_("A call is met by")), page=False),
        Column("report_at", Moment(_("Uncovered operations are reported at")), page=False),
        Column("decide_by", Moment(_("The system decides by")), page=False),
        Column("ended_at", Moment(_("Ended on")), page=False),
        Column("status", Status(_("Status"), CallStatus), sort="status", note="remark"),
    )

    def rows(self) -> QuerySet[Call]:
        return Call.objects.filter(of_reader(self.actor)).select_related("entity", "run")

    def prepare(self, rows: Sequence[Any]) -> None:
        today = state.current()
        for row in rows:
            row.remark = next_step(row, today)

    def caption(self, row: Call) -> str:
        return f"{row.entity} · {money.pesos(row.amount)}"

    def context(self, row: Call) -> dict[str, Any]:
        prices = {str(pk): quote for pk, quote in quotes.of_run(row.run_id).items()}
        held = [(prices.get(asset), Decimal(amount)) for asset, amount in row.holdings.items()]
        return {"is_live": row.is_unmet, "posted": posted_rows(held)}

    def offers(self, row: Call) -> list[Offer]:
        return [Offer("margin.post", {"amount": row.missing})] if row.is_unmet else []


class LineFilters(Filters):
    run = by_number("run_id", _("As of run"), method="by_run")
    entity = by_code("entity__code", _("Entity"))
    order = by_number("order_id", _("Order"))
    security = by_code("security__code", _("Issue"))

    def by_run(self, lines: QuerySet[Line], name: str, number: int) -> QuerySet[Line]:
        run = MarginRun.objects.filter(pk=number).first()
        return lines & run.standing_lines() if run else lines.none()


@register
class Lines(Listing):
    name = "margin-lines"
    title = _("Margin by operation")
    icon = "calculator"
    who = READERS
    model = Line
    filters = LineFilters
    order = ("-run_id", "order_id", "id")
    empty = _("No operation needs margin.")
    columns = (
        Column("order", Number(_("Order")), "order_id", sort="order_id", note="kind"),
        Column("operation", Number(_("Operation")), "order.operation_id", page=False),
        Column("run", Number(_("Margin run")), "run_id", page=False),
        Column("account", AccountCode(_("Account")), "account.code", note="part"),
        Column("duty", Choice(_("Our part"), Duty), page=False),
        Column("security", Code(_("Issue")), "security.code", page=False),
        Column("nominal", Amount(_("Nominal")), note="security.code"),
        Column("price", Figure(_("Dirty price")), "quote.price", page=False),
        Column("priced_on", Date(_("Price of")), "quote.priced_on", page=False),
        Column("haircut", Percent(_("Haircut")), "quote.haircut", page=False),
        Column("doubt", Text(_("Doubt")), page=False),
        Column(
            "cash", Money(_("Cash due (A)")), lambda row: row.workings and centavos(row.workings.cash), note="backed"
        ),
        Column(
            "value",
            Money(_("Market value (M)")),
            lambda row: row.workings and centavos(row.workings.value),
            note="priced",
        ),
        Column(
            "basic",
            Money(_("Basic margin (B)")),
            lambda row: row.workings and centavos(row.workings.basic),
            note="rate",
        ),
        Column("required", Money(_("Required")), sort="required", note="formula"),
    )

    def rows(self) -> QuerySet[Line]:
        return Line.objects.filter(in_sight(self.actor)).select_related("account", "security", "backing", "order")

    def entrance(self) -> str:
        run = quotes.last_run()
        return super().entrance() + (f"?run={run}" if run else "")

    def prepare(self, rows: Sequence[Any]) -> None:
        stored = Quote.objects.filter(run__in={row.run_id for row in rows})
        prices: dict[int, dict[int, Quote]] = {row.run_id: {} for row in rows}
        for each in stored.filter(security__in={pk for row in rows for pk in (row.security_id, row.backing_id) if pk}):
            prices[each.run_id][each.security_id] = each
        formulas = {Duty.PAYS: "A − M + B", Duty.DELIVERS: "M − A + B", Duty.HOLDS: gettext("None, in a repo")}
        for row in rows:
            quote, backing = (prices[row.run_id].get(pk) for pk in (row.security_id, row.backing_id))
            row.quote, row.workings = quote, exposures.work_out(row, prices[row.run_id])
            row.doubt = ". ".join(dict.fromkeys(str(q.get_doubt_display()) for q in (quote, backing) if q and q.doubt))
            row.kind, row.part, row.formula = row.order.get_kind_display(), row.get_duty_display(), formulas[row.duty]
            row.rate = Percent("").show(quote.haircut) if quote else ""
            price = (
                f"{money.figure(quote.price)} · {show_date(quote.priced_on)}"
                if quote and quote.price and quote.priced_on
                else ""
            )
            row.priced = " · ".join(filter(None, (price, row.doubt)))
            text = gettext("%(nominal)s of %(security)s, less the fee and coupons")
            row.backed = (
                text % {"nominal": Amount("").show(row.backing_nominal), "security": row.backing} if row.backing else ""
            )

    def link(self, row: Line) -> str:
        operation = row.order.operation_id
        return (
            reverse("operations-detail", args=[operation])
            if operation
            else reverse("orders-detail", args=[row.order_id])
        )


CALLED = Panel(
    who(HOLDERS, [Role.MAKER, Role.CHECKER, Role.TRADER]), _("Margin calls to meet"), "margin-calls", "unmet=true"
)
SHORT = Panel(readers(*OVERSEERS), _("Depositors short of margin"), "margin", "status=short")
