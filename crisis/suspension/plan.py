"""What a day of return will do (DFV-56 annex 2, part B). It changes nothing: the preview and the open both read it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db.models import Q, QuerySet

from collateral.margin.models import MOVEMENTS, UNMET, Call
from collateral.measures.models import Measure, MeasureStatus
from crisis.suspension.models import Adjustment, Rule
from dcv import subjects
from dcv.actions.models import Request, RequestStatus
from dcv.money import ZERO
from dcv.phrases import Phrase
from dcv.subjects import Listed
from depositors.sanctions.models import Sanction, SanctionStatus
from settlement.day.models import Suspension
from settlement.money_market import coupons
from settlement.money_market.models import Operation, OperationStatus
from settlement.orders.models import OPEN, Leg, Order
from settlement.payments.batch import unit_of
from settlement.payments.fixing import outstanding
from settlement.payments.models import Payment, PaymentStatus


@dataclass(frozen=True)
class SetOff:
    """What the issuer pays a party that would by then have returned the securities, or the backing."""

    units: dict[Payment, Decimal]
    amount: Decimal

    def redeems(self, security_id: int | None) -> bool:
        return any(payment.redemption and payment.security_id == security_id for payment in self.units)


class Plan:
    def __init__(self, suspension: Suspension, day: date) -> None:
        self.suspension, self.day = suspension, day

    def lost(self, field: str) -> Q:
        return Q(**{f"{field}__gte": self.suspension.starts_on, f"{field}__lt": self.day})

    @cached_property
    def payments(self) -> list[Payment]:
        """With those of the day itself, and any that were still unpaid when service stopped."""
        unpaid = Payment.objects.filter(status__in=[PaymentStatus.SCHEDULED, PaymentStatus.DUE], pays_on__lte=self.day)
        return list(unpaid.select_related("security").order_by("due_on", "redemption", "id"))

    @cached_property
    def units(self) -> dict[int, Decimal | None]:
        return {payment.pk: unit_of(payment) for payment in self.payments}

    def due_on(self, payment: Payment, nominal: Decimal) -> Decimal | None:
        """Before any withholding. None while its UVR is not published."""
        unit = self.units[payment.pk]
        return unit and payment.due_for(nominal, unit=unit).net

    @cached_property
    def annulled(self) -> dict[Order, Rule]:
        matured = {payment.security_id for payment in self.payments if payment.redemption}
        gone = Q(security__in=matured) | Q(counter_security__in=matured)
        both_legs = self.lost("date") & Q(leg=Leg.FIRST, operation__return_date__lte=self.day)
        orders = Order.objects.filter(gone | both_legs, status__in=OPEN, leg__in=["", Leg.FIRST]).order_by("id")
        return {
            order: Rule.MATURED if {order.security_id, order.counter_security_id} & matured else Rule.BOTH_LEGS
            for order in orders
        }

    def orders(self) -> QuerySet[Order]:
        late = Order.objects.filter(self.lost("date"), status__in=OPEN)
        return late.exclude(pk__in=[order.pk for order in self.annulled]).order_by("id")

    @cached_property
    def returns(self) -> list[Operation]:
        late = Operation.objects.filter(self.lost("return_date"), status=OperationStatus.OPEN)
        return list(late.exclude(manual=True, return_order=None).order_by("id"))

    def missed(self, operation: Operation) -> list[Payment]:
        """B.2.4. A repo's coupon is its seller's anyway (art. 22.5), and that of a loan's backing is owed as usual."""
        unfixed = [payment for payment in self.payments if payment.status == PaymentStatus.SCHEDULED]
        own = [p for p in unfixed if p.security_id == operation.security_id and p.pays_on > operation.return_date]
        backing = [payment for payment in unfixed if payment.security_id == operation.collateral_id]
        own_count = not operation.blocks_securities or any(payment.redemption for payment in own)
        return own * own_count + backing * any(payment.redemption for payment in backing)

    @cached_property
    def set_offs(self) -> dict[Operation, SetOff]:
        found = {}
        for operation in self.returns:
            missed = self.missed(operation)
            units = {payment: unit for payment in missed if (unit := self.units[payment.pk])}
            # Without its UVR, it is left as an owed coupon or a difference, as on any other day.
            if missed and len(units) == len(missed):
                amounts = (coupons.to_buyer(operation, payment, unit) for payment, unit in units.items())
                found[operation] = SetOff(units, sum(amounts, ZERO))
        return found

    def sanctions(self) -> QuerySet[Sanction]:
        return Sanction.objects.filter(status=SanctionStatus.SCHEDULED, starts_on__lte=self.day).order_by("id")

    def margin_requests(self) -> QuerySet[Request]:
        return Request.objects.filter(status=RequestStatus.PENDING, action__in=MOVEMENTS).order_by("id")

    def why_annulled(self, order: Order) -> Phrase:
        if self.annulled[order] == Rule.MATURED:
            return Phrase("Its security matured before the day of return from the crisis (annex 2, B.1.2.6).")
        return Phrase("Both legs would fall on the day of return (annex 2, B.1.2.7).")

    # In words.

    def _line(
        self, rule: Rule, item: Listed, text: Phrase, entities: Iterable[int], amount: Decimal | None = None
    ) -> Adjustment:
        about = {"entities": sorted(set(entities)), "amount": amount or None, **subjects.columns(item.as_subject)}
        return Adjustment(suspension=self.suspension, rule=rule.value, text=text.to_json(), **about)

    @cached_property
    def adjustments(self) -> list[Adjustment]:
        lines = [*self._of_orders(), *self._of_returns(), *self._of_payments(), *self._of_cases()]
        return sorted(lines, key=lambda line: Rule.values.index(line.rule))

    def by_rule(self) -> dict[Rule, list[Adjustment]]:
        found: dict[Rule, list[Adjustment]] = defaultdict(list)
        for line in self.adjustments:
            found[Rule(line.rule)].append(line)
        return dict(found)

    def _of_orders(self) -> Iterator[Adjustment]:
        for order, rule in self.annulled.items():
            yield self._line(rule, order, self.why_annulled(order), order.concerned, order.amount)
        for order in self.orders().exclude(leg=Leg.RETURN):
            text = Phrase("Due on {date}, it is now due on {day}, at the same amount.", date=order.date, day=self.day)
            yield self._line(Rule.ORDER, order, text, order.concerned, order.amount)

    def _of_returns(self) -> Iterator[Adjustment]:
        for operation in self.returns:
            about = {"date": operation.return_date, "day": self.day}
            rule, text = Rule.RETURN, Phrase("Due on {date}, it is now due on {day}, at the same amount.", **about)
            net = operation.return_amount
            matured = any(payment.redemption for payment in self.missed(operation))
            if set_off := self.set_offs.get(operation):
                rule, net = Rule.DIFFERENCES if matured else Rule.COUPON, net - set_off.amount
                text = Phrase(
                    "Due on {date}, it settles on {day} net of $ {amount}, which the issuer pays to {holder}. "
                    "The balance is paid by {side}.",
                    amount=abs(set_off.amount),
                    holder=Phrase("the seller") if set_off.amount < 0 else Phrase("the buyer"),
                    side=Phrase("the buyer") if net < 0 else Phrase("the seller"),
                    **about,
                )
            elif matured:
                rule, net = Rule.DIFFERENCES, ZERO
                text = Phrase("An issue of it has matured, and its UVR is not published. It ends in a difference.")
            yield self._line(rule, operation, text, operation.concerned, abs(net))

    def total_of(self, payment: Payment) -> Decimal | None:
        return payment.total or self.due_on(payment, outstanding(payment.security_id))

    def _of_payments(self) -> Iterator[Adjustment]:
        for payment in (payment for payment in self.payments if payment.pays_on < self.day):
            about = {"security": payment.security, "date": payment.pays_on, "day": self.day}
            text = Phrase("{security}, due on {date}, is paid on {day} once its issuer has funded it.", **about)
            yield self._line(Rule.PAYMENT, payment, text, [payment.security.issuer_id], self.total_of(payment))

    def _of_cases(self) -> Iterator[Adjustment]:
        for call in Call.objects.filter(status__in=UNMET).select_related("entity").order_by("id"):
            text = Phrase("The call on {code} takes the timetable of the day of return.", code=call.entity)
            yield self._line(Rule.MARGIN, call, text, [call.entity_id], call.missing)
        for request in self.margin_requests().select_related("entity"):
            text = Phrase("A margin request of {code} can be confirmed again.", code=request.entity)
            yield self._line(Rule.MARGIN, request, text, [request.entity_id])
        for measure in Measure.objects.filter(status=MeasureStatus.DEFERRED).order_by("id"):
            yield self._line(Rule.MEASURE, measure, Phrase("It is applied as the day opens."), measure.owners)
        for sanction in self.sanctions().select_related("entity"):
            text = Phrase("It takes effect on {code} as the day opens.", code=sanction.entity)
            yield self._line(Rule.SANCTION, sanction, text, [sanction.entity_id])
