"""The depository passes a complaint to the order's parties, and tells its system. It does not judge it."""

from functools import cached_property

from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from compliance.complaints.models import Complaint, ComplaintStatus
from dcv import clock
from dcv.access import HOLDERS, SYSTEMS, Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Fact
from dcv.attachments.filing import WithAttachment, attached
from dcv.fields import Number, Prose, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.entities.lookup import operator_id
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.orders import queries
from settlement.orders.changes import OnOrder
from settlement.orders.models import Order


def visible(actor: Actor) -> QuerySet[Complaint]:
    if actor.oversees:
        return Complaint.objects.all()
    complaints = Complaint.objects.filter(entities__contains=[actor.entity_id])
    return complaints if actor.visible is None else complaints.filter(order__in=queries.visible(actor))


def tell(complaint: Complaint, text: Phrase) -> None:
    notify([Letter([*complaint.entities, operator_id()], Topic.COMPLAINT, text, complaint.as_subject)])


def blind_warning(order: Order) -> list[str]:
    return [gettext("The order is blind. Write nothing that would tell one party who the other is.")] * order.blind


@register
class File(OnOrder, WithAttachment):
    name = "complaint.file"
    title = _("File a complaint")
    sentence = _("Pass on the complaint of {complainant} about order {order}")
    help = _("Art. 10.5. Both parties and the sending system will read it, and may answer.")
    who = makers(*HOLDERS, Kind.OPERATOR)
    complainant = Text(_("Who complains"))
    text = Prose(_("The complaint"))
    attachment = attached(_("Its document"))

    def authorize(self) -> None:
        if not self.actor.oversees and self.actor.entity_id not in self.order.concerned:
            raise Refusal("forbidden", "Your entity has no such order.", at="order")

    def check(self) -> None:
        """A settled order can be complained of too."""
        if self.order.accepted_at is None:
            raise Refusal("invalid", "That order was never accepted.", at="order")

    def warnings(self) -> list[str]:
        return blind_warning(self.order) + super().warnings()

    def run(self) -> Done:
        order = self.order
        complaint = Complaint.objects.create(
            order=order,
            filed_by_id=self.actor.entity_id,
            complainant=self.complainant,
            text=self.text,
            entities=sorted(set(order.concerned)),
            filed_at=clock.now(),
        )
        self.file(complaint, Phrase("The complaint"), reserved=order.blind)
        tell(
            complaint,
            Phrase(
                "Complaint {number}, about order {order}, is passed on to its parties (art. 10.5).",
                number=complaint,
                order=order,
            ),
        )
        return Done(complaint.as_subject)


class OnComplaint(Action):
    number = Number(_("Complaint"), key="complaint", lookup="complaints")

    @cached_property
    def complaint(self) -> Complaint:
        if (complaint := visible(self.actor).filter(pk=self.number).first()) is None:
            raise Refusal("forbidden", "No such complaint was passed on to your entity.", at="complaint")
        return complaint

    def accounts(self) -> list[int]:
        order = self.complaint.order
        sides = ((order.deliverer_id, order.from_account_id), (order.receiver_id, order.to_account_id))
        return [account for entity, account in sides if entity == self.actor.entity_id]

    def check(self) -> None:
        if self.complaint.closed_at:
            raise Refusal("not_pending", "This complaint is closed.", at="complaint")

    def figures(self) -> list[Fact]:
        return [Fact(gettext("The complaint"), self.complaint.text)]

    def warnings(self) -> list[str]:
        return blind_warning(self.complaint.order)


@register
class Answer(OnComplaint):
    name = "complaint.answer"
    title = _("Answer the complaint")
    sentence = _("Answer complaint {complaint}")
    help = _("The operator, both parties and the sending system will read it.")
    who = makers(*HOLDERS, *SYSTEMS)
    text = Prose(_("The answer"))

    def run(self) -> Done:
        complaint = self.complaint
        complaint.replies.create(entity_id=self.actor.entity_id, text=self.text, at=clock.now())
        tell(complaint, Phrase("Complaint {number} has an answer.", number=complaint))
        if complaint.filed_by_id == self.actor.entity_id:
            return Done(complaint.as_subject)
        return Edit(complaint, status=ComplaintStatus.ANSWERED).save()


@register
class Close(OnComplaint):
    name = "complaint.close"
    title = _("Close the complaint")
    sentence = _("Close complaint {complaint}: {outcome}")
    who = makers(Kind.OPERATOR)
    outcome = Prose(_("Outcome"), help=_("The parties will read it."))

    def run(self) -> Done:
        complaint = self.complaint
        Edit(complaint, closed_at=clock.now()).save()
        tell(complaint, Phrase("Complaint {number} is closed.", number=complaint))
        return Edit(complaint, status=ComplaintStatus.CLOSED, outcome=self.outcome).save()
