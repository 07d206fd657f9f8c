"""Invoicing each month once it has ended, and debiting the invoices."""

from contextlib import suppress
from datetime import date

from django.db.models import F, Max, Min
from django.utils import translation
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from compliance import months
from compliance.fees import usage
from compliance.fees.models import UNPAID, Billing, Invoice, InvoiceStatus, Tariff
from compliance.fees.rules import Charge
from dcv import celery, hooks, money, signing
from dcv.actions.results import Edit
from dcv.attachments import pdf
from dcv.attachments.filing import file
from dcv.attachments.letters import Language, long_date
from dcv.attachments.upload import keep
from dcv.audit import trail
from dcv.calendar import ONE_DAY
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.models import Account
from depositors.entities.lookup import operator_id
from depositors.entities.models import Entity
from depositors.notices.models import Topic
from depositors.notices.sending import announce
from settlement.day import state
from settlement.ledger import effects
from settlement.ledger.models import Bucket, PostingKind
from settlement.ledger.moves import Move, Slot
from settlement.orders.intake import Desk
from settlement.runs import progress

DAYS_TO_PAY = 5
HAPPENED = trail.declare("invoice.changed", _("{what}"))


def wake() -> None:
    celery.wake("invoices")


def _month_due() -> date | None:
    if (first := Tariff.objects.aggregate(first=Min("since"))["first"]) is None or not (
        today := state.current()
    ).is_open:
        return None
    billed = set(Billing.objects.values_list("month", flat=True))
    return next((month for month in months.between(first, today.date) if month not in billed), None)


def issue_due() -> int:
    """A depositor at a time, so that settlement goes on between them. What a past month used does not change."""
    if (month := _month_due()) is None:
        return 0
    end = months.last_day(month)
    for entity, charges in usage.charges(month, end).items():
        with progress.step():
            if Invoice.objects.filter(entity=entity, month=month).exists():
                charges = unbilled(entity, end)
            if charges:
                issue(Entity.objects.get(pk=entity), end, charges, days=DAYS_TO_PAY)
    Billing.objects.get_or_create(month=month)
    return 1


def unbilled(entity_id: int, end: date) -> list[Charge]:
    """In the month of `end`."""
    last = Invoice.objects.filter(entity=entity_id, through__lte=end).aggregate(last=Max("through"))["last"]
    start = max(end.replace(day=1), last + ONE_DAY if last else date.min)
    return usage.charges(start, end, entity=entity_id).get(entity_id, []) if start <= end else []


def issue(entity: Entity, through: date, charges: list[Charge], *, days: int) -> Invoice:
    today = state.current()
    invoice = Invoice.objects.create(
        id=Invoice.objects.aggregate(last=Max("id", default=0))["last"] + 1,
        entity=entity,
        month=through.replace(day=1),
        through=through,
        lines=[[c.service.value, money.plain(c.rate), money.plain(c.quantity)] for c in charges],
        total=sum(charge.amount for charge in charges),
        issued_on=today.date,
        due_on=today.calendar.days_after(today.date, days) if days else today.date,
    )
    with translation.override(Language.SPANISH):
        file(invoice, keep(f"factura-{invoice}.pdf", _render(invoice)).pk, Phrase("Invoice {number}", number=invoice))
    text = Phrase(
        "Invoice {number} is issued. It is debited at the close of {date}.", number=invoice, date=invoice.due_on
    )
    announce(HAPPENED, invoice, Topic.INVOICE, text)
    return invoice


def _render(invoice: Invoice) -> bytes:
    title, entity = f"{gettext('Invoice')} {invoice}", invoice.entity
    heads = [gettext("Service"), gettext("Quantity"), gettext("Tariff"), gettext("Amount")]
    rows = [[c.service.label, c.shown_quantity, c.shown_rate, money.pesos(c.amount)] for c in invoice.charges]
    facts = [
        (gettext("Depositor"), f"{entity.name} · NIT {entity.nit}"),
        (gettext("Date of issue"), long_date(invoice.issued_on)),
        (gettext("Due on"), long_date(invoice.due_on)),
    ]
    flow = [
        pdf.paragraph(title, pdf.TITLE),
        pdf.paragraph(months.name(invoice.month).capitalize(), pdf.SUBTITLE),
        pdf.facts(facts),
        pdf.table(pdf.Table(heads, rows, 3)),
        pdf.panel(
            [
                pdf.paragraph(f"{gettext('Total')}: {money.pesos(invoice.total)}", pdf.STRONG),
                pdf.paragraph(money.in_words(invoice.total).capitalize(), pdf.SMALL),
            ]
        ),
        pdf.paragraph(gettext("DFV-56, art. 27. It includes no tax, and is not an electronic tax invoice."), pdf.SMALL),
    ]
    return signing.sign_pdf(pdf.build(title, flow))


def debit_of(invoice: Invoice) -> Move:
    """To the operator's own account at the payment system."""
    return Move(
        Slot(invoice.payer_id or invoice.entity.cash_holder_id),
        Slot(operator_id(), bucket=Bucket.EXTERNAL.value),
        invoice.total,
    )


def _can_be_debited(invoice: Invoice) -> bool:
    with suppress(Refusal):
        desk = Desk([])
        hooks.run("BEFORE_NEW_ORDER", Account.objects.get(code=invoice.entity.code), desk, at="")
        hooks.run("BEFORE_PAYING", invoice.entity.cash_holder_id, desk)
        effects.require_cover([debit_of(invoice)])
        return True
    return False


def collect() -> None:
    """At the close, after everything else, so that a fee never makes an order fail."""
    today = state.business_date()
    for invoice in Invoice.objects.filter(status__in=UNPAID, due_on__lte=today).select_related("entity").order_by("id"):
        if _can_be_debited(invoice):
            invoice.book(PostingKind.FEE, [debit_of(invoice)])
            Edit(invoice, status=InvoiceStatus.PAID, paid_on=today, payer_id=invoice.entity.cash_holder_id).save()
            announce(HAPPENED, invoice, Topic.INVOICE, Phrase("Invoice {number} was debited.", number=invoice))
        elif invoice.status == InvoiceStatus.OWED:
            Edit(invoice, status=InvoiceStatus.OVERDUE).save()
            text = Phrase("Invoice {number} could not be debited. It is tried again at each close.", number=invoice)
            announce(HAPPENED, invoice, Topic.INVOICE, text, also=[operator_id()])


def move_due(*closure: date) -> None:
    """A day without service takes none of the five."""
    calendar = state.calendar()
    for invoice in Invoice.objects.filter(status=InvoiceStatus.OWED, due_on__gt=F("issued_on")):
        Edit(invoice, due_on=max(invoice.due_on, calendar.days_after(invoice.issued_on, DAYS_TO_PAY))).save()


def entity_owes_nothing(entity: Entity) -> None:
    if invoice := Invoice.objects.filter(entity=entity, status__in=UNPAID).order_by("id").first():
        raise Refusal("in_use", "Invoice {number} is not paid.", number=invoice)
    if Tariff.objects.exists() and unbilled(entity.pk, state.business_date()):
        raise Refusal("in_use", "Its fees for this month are not invoiced. Issue its last invoice first.")
