"""The list of measures. A depositor sees those that reach its accounts, and only what they hold there."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from collateral.measures import review
from collateral.measures.models import LIVE, Hold, Measure, MeasureKind, MeasureStatus, measures_on
from dcv.access import HOLDERS, OVERSEERS, Actor, Kind, Role, readers, who
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Moment, Money, Number, Status, Text
from dcv.money import centavos
from dcv.phrases import show_date
from dcv.portal.filters import Filters, by_code, by_number
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.accounts.lookup import in_sight
from depositors.accounts.models import Account
from depositors.identity import Document, document_matches, name_matches
from settlement.day import state
from settlement.money_market.review import market_value
from settlement.prices.valuation import Valuer

# The operator still owes the authority a reply, or cash.
TO_DO = Q(replied_on=None) | Q(collected__gt=F("remitted"))


def reaching(accounts: QuerySet[Account]) -> Q:
    """Measures that name one of these accounts, or were on its holder while it was open."""
    same = accounts.filter(document_type=OuterRef("document_type"), document_number=OuterRef("document_number"))
    meanwhile = same.filter(Q(closed_on=None) | Q(closed_on__gte=OuterRef("notified_at__date")))
    anywhere = Q(Exists(meanwhile), account=None, ended_on=None) | Q(
        Exists(meanwhile.filter(opened_on__lte=OuterRef("ended_on"))), account=None
    )
    return anywhere | Q(account__in=accounts)


def visible(actor: Actor) -> QuerySet[Measure]:
    own = Account.objects.filter(in_sight(actor, account="id"))
    return Measure.objects.all() if actor.oversees else Measure.objects.filter(reaching(own))


class MeasureFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=MeasureStatus.choices)
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=MeasureKind.choices)
    document = django_filters.CharFilter(label=_("Document number"), method="by_document")
    account = django_filters.CharFilter(label=_("Account"), method="by_account")
    to_do = django_filters.BooleanFilter(label=_("Reply or remittance owed"), method="by_to_do")

    def by_document(self, measures: QuerySet[Measure], name: str, text: str) -> QuerySet[Measure]:
        return measures.filter(document_matches(text))

    def by_account(self, measures: QuerySet[Measure], name: str, code: str) -> QuerySet[Measure]:
        return measures.filter(reaching(Account.objects.filter(in_sight(self.actor, account="id"), code=code.upper())))

    def by_to_do(self, measures: QuerySet[Measure], name: str, value: bool) -> QuerySet[Measure]:
        return (measures.filter if value else measures.exclude)(TO_DO if self.actor.oversees else Q(pk=None))


@register
class Measures(Listing):
    name = "measures"
    title = _("Measures")
    singular = _("Measure")
    icon = "gavel"
    who = readers(*HOLDERS, *OVERSEERS)
    model = Measure
    filters = MeasureFilters
    search = ("holder", "document_number", "authority", "case")
    search_hint = _("Holder, authority or case")
    live = True
    empty = _("There is no measure. The operator registers each embargo or similar order as it is notified.")
    actions = ("measure.register",)
    template = "collateral/measure.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("kind", Choice(_("Kind"), MeasureKind), wrap=True),
        Column("holder", Text(_("Holder")), sort="holder", wrap=True, note="document_number"),
        Column("document_type", Choice(_("Type of document"), Document), page=False),
        Column("document_number", Text(_("Document number")), page=False),
        Column("account", AccountCode(_("Only this account")), "account.code", page=False),
        Column("authority", Text(_("Authority")), sort="authority", wrap=True, note="case"),
        Column("case", Text(_("Case number")), page=False),
        Column("notified_at", Moment(_("Notified")), sort="notified_at", wrap=True),
        Column("amount", Money(pgettext_lazy("measure", "Amount")), sort="amount"),
        Column("security", Code(_("Issue")), "security.code", page=False),
        Column("nominal", Amount(_("Nominal")), note="issue"),
        Column("lacking", Amount(_("Still lacking")), "totals.lacking", page=False),
        Column("collected", Money(_("Paid to the authority's orders")), "totals.collected", page=False),
        Column("remitted", Money(_("Remitted")), "totals.remitted", page=False),
        Column("sequestrator", Text(_("Sequestrator")), page=False),
        Column("reply_by", Date(_("Reply by")), "deadline", page=False),
        Column("replied_on", Date(_("Replied on")), page=False),
        Column("ended_on", Date(_("Ended on")), page=False),
        Column("status", Status(_("Status"), MeasureStatus), sort="status", note="remark"),
    )

    def rows(self) -> QuerySet[Measure]:
        return visible(self.actor).select_related("account", "security")

    def prepare(self, rows: Sequence[Any]) -> None:
        calendar, today = state.calendar(), state.booking_date()
        for row in rows:
            # The totals of a measure on a person would tell one depositor what the person has with another.
            row.totals = row if self.actor.oversees or row.account_id else None
            row.issue, row.deadline = str(row.security or ""), row.reply_by(calendar)
            row.is_reply_late = not row.replied_on and row.deadline < today
            remarks = []
            if row.totals and row.lacking and row.status == MeasureStatus.APPLIED:
                remarks.append(gettext("Lacks %(size)s.") % {"size": review.size(row, row.lacking)})
            if self.actor.oversees and not row.replied_on:
                text = gettext("The reply was due on %(date)s.") if row.is_reply_late else gettext("Reply by %(date)s.")
                remarks.append(text % {"date": show_date(row.deadline)})
            if self.actor.oversees and row.unremitted:
                remarks.append(gettext("Has cash to remit."))
            row.remark = " ".join(remarks)

    def matching(self, text: str) -> Q:
        return super().matching(text) | document_matches(text) | name_matches(text)

    def badge(self) -> int:
        return Measure.objects.filter(TO_DO).count() if self.actor.kind == Kind.OPERATOR else 0

    def caption(self, row: Measure) -> str:
        return f"{row.get_kind_display()} · {row.holder} · {row.case}"

    def context(self, row: Measure) -> dict[str, Any]:
        valuer, actor = Valuer(state.business_date()), self.actor
        holds = list(
            row.holds.filter(in_sight(actor), taken__gt=0).select_related("account", "security", "lot__pledge")
        )
        queue = measures_on(row.document).filter(pk__in=visible(actor).values("pk"))
        proceeds = row.proceeds.filter(in_sight(actor, entity="account__entity_id"))
        held = sum((hold.value for hold in holds), Decimal(0))
        return {
            "is_live": row.status in LIVE,
            "sizes": {
                name: review.size(row, figure)
                for name, figure in {
                    "target": row.target,
                    "held": held,
                    "discharged": row.discharged,
                    "lacking": row.lacking,
                }.items()
            },
            "holds": [(h, centavos(h.value), market_value("", h.security, h.nominal, valuer)) for h in holds],
            "accounts": row.accounts().filter(in_sight(actor, account="id")).order_by("code"),
            "queue": queue if row.is_live and len(queue) > 1 else [],
            "proceeds": proceeds.select_related("payment__security", "account").order_by("id"),
            "postings": row.postings_for(actor),
        }

    def offers(self, row: Measure) -> list[Offer]:
        this = {"measure": row.pk}
        offers = [Offer("measure.reply", this)]
        if row.unremitted:
            offers.append(Offer("measure.remit", this | {"amount": row.unremitted}))
        if row.is_live:
            size = {"nominal": row.nominal} if row.security_id else {"amount": row.amount}
            offers += [Offer("measure.change", this | size), Offer("measure.lift", this)]
        if hold := row.holds.filter(nominal__gt=0, lot=None).first():
            terms = {"from": hold.account, "security": hold.security, "nominal": hold.nominal}
            offers.append(Offer("measure.transfer", this | terms))
        return [*offers, Offer("measure.attach", this)]


class HoldFilters(Filters):
    measure = by_number("measure_id", _("Measure"))
    account = by_code("account__code", _("Account"))
    security = by_code("security__code", _("Issue"))


@register
class Holds(Listing):
    name = "holds"
    title = _("Securities under measures")
    icon = "lock"
    who = Measures.who
    model = Hold
    filters = HoldFilters
    empty = _("No measure holds any securities.")
    columns = (
        Column("measure", Number(_("Measure")), "measure_id", sort="measure_id"),
        Column("account", AccountCode(_("Account")), "account.code", sort="account__code", note="account.holder"),
        Column("security", Code(_("Issue")), "security.code", sort="security__code"),
        Column("pledge", Number(_("Pledge")), "lot.pledge_id"),
        Column("taken_on", Date(_("Taken on")), sort="taken_on"),
        Column("nominal", Amount(_("Nominal")), sort="nominal"),
        Column("value", Money(_("Value when taken")), lambda row: row.measure.amount and centavos(row.value)),
    )

    def rows(self) -> QuerySet[Hold]:
        held = Hold.objects.filter(in_sight(self.actor), nominal__gt=0)
        return held.select_related("measure", "account", "security", "lot")

    def link(self, row: Hold) -> str:
        return reverse("measures-detail", args=[row.measure_id])


TO_ANSWER = Panel(
    who([Kind.OPERATOR], [Role.MAKER, Role.CHECKER]),
    _("Measures with a reply or a remittance owed"),
    "measures",
    "to_do=true",
)
