"""Receiving and answering a request about personal data."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from compliance.privacy import report
from compliance.privacy.models import TERMS, DataRequest, DataRequestStatus, Right
from dcv import clock
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Fact, created
from dcv.attachments.filing import WithAttachment, attached
from dcv.attachments.letters import language_field, preview, write
from dcv.audit import trail
from dcv.fields import Choice, Date, Flag, Number, Prose, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.identity import Document, clean_document
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.day import state

CORRECTED = trail.declare("privacy.corrected", _("The name on {key} was corrected, at its holder's request"))


@register
class Register(WithAttachment):
    name = "privacy.register"
    title = _("Record a request about personal data")
    sentence = _("Record the request of {person}: {right}")
    help = _("Art. 10.8. It is answered within 10 business days, or 15 for a correction.")
    who = makers(Kind.OPERATOR)
    right = Choice(_("What is asked"), Right)
    person = Text(_("Name"))
    document_type = Choice(_("Type of document"), Document)
    document_number = Text(_("Document number"), longest=40)
    received_on = Date(_("Received on"))
    details = Prose(_("Details")).otherwise("")
    identified = Flag(_("The person's identity was verified"))
    attachment = attached(_("The request"), expected=True)

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"received_on": clock.today()}

    @cached_property
    def request(self) -> DataRequest:
        """Not yet saved."""
        terms = {key: self.values[key] for key in ("right", "person", "document_type", "received_on", "details")}
        due_on = state.calendar().days_after(self.received_on, TERMS[self.right])
        return DataRequest(
            **terms, document_number=clean_document(self.document_type, self.document_number), due_on=due_on
        )

    def check(self) -> None:
        if self.request.received_on > clock.today():
            raise Refusal("invalid", "This cannot be in the future.", at="received_on")
        if not self.identified:
            raise Refusal("invalid", "Verify who asks first: the answer shows all that they hold.", at="identified")

    def figures(self) -> list[Fact]:
        return found_under(self.request)

    def run(self) -> Done:
        self.request.save()
        self.file(self.request, Phrase("The request"))
        return created(self.request, "right", "due_on")


def found_under(request: DataRequest) -> list[Fact]:
    names = [f"{account}: {account.holder}" for account in request.accounts()] + [
        f"{user}: {user.name}" for user in request.users()
    ]
    return [Fact(gettext("Under that document"), "\n".join(names) or "—")]


class OnRequest(Action):
    who = makers(Kind.OPERATOR)
    number = Number(_("Request about personal data"), key="data_request", lookup="data-requests")

    @cached_property
    def request(self) -> DataRequest:
        if (found := DataRequest.objects.filter(pk=self.number).first()) is None:
            raise Refusal("invalid", "There is no such request.", at="data_request")
        return found

    def check(self) -> None:
        if self.request.ended_on:
            raise Refusal("not_pending", "This request has been answered.", at="data_request")

    def require(self, right: Right) -> None:
        if self.request.right != right:
            raise Refusal("invalid", "What was asked is: {right}.", at="data_request", right=Right(self.request.right))

    def end(self, status: DataRequestStatus, outcome: str = "") -> Done:
        return Edit(self.request, status=status, outcome=outcome, ended_on=clock.today()).save()


@register
class Export(OnRequest):
    name = "privacy.export"
    title = _("Export their data")
    sentence = _("Export the data that request {data_request} asks for")
    help = _("A PDF, filed with the request for you to send.")
    language = language_field()

    def check(self) -> None:
        super().check()
        self.require(Right.ACCESS)

    def figures(self) -> list[Fact]:
        return [preview(lambda: report.page(self.request), self.language)]

    def run(self) -> Done:
        write(self.request, Phrase("Your personal data"), lambda: report.page(self.request), language=self.language)
        return self.end(DataRequestStatus.ATTENDED)


@register
class Correct(OnRequest):
    name = "privacy.correct"
    title = _("Correct their name")
    sentence = _("Record the person of request {data_request} as {name}")
    help = _("On all their accounts and users. Each depositor is told, and corrects any other of its own data.")
    person = Text(_("Correct name"), key="name")

    @cached_property
    def edits(self) -> list[tuple[Edit, int]]:
        """Each with the entity that keeps it."""
        accounts, users = (
            self.request.accounts().exclude(holder=self.person),
            self.request.users().exclude(name=self.person),
        )
        edits = [(Edit(account, holder=self.person), account.entity_id) for account in accounts]
        return edits + [(Edit(user, name=self.person), user.entity_id) for user in users]

    def check(self) -> None:
        super().check()
        self.require(Right.CORRECTION)
        if not self.edits:
            raise Refusal("invalid", "This would change nothing.", at="name")

    def figures(self) -> list[Fact]:
        return found_under(self.request)

    def run(self) -> Done:
        text = Phrase("The name of a client or a user of yours was corrected, at their request (art. 10.8).")
        for edit, entity in self.edits:
            done = edit.save()
            trail.record(
                [trail.event(CORRECTED, entities=[entity], subject=done.subject, before=done.before, after=done.after)]
            )
            notify([Letter([entity], Topic.CORRECTION, text, done.subject)])
        return self.end(DataRequestStatus.ATTENDED, self.person)


@register
class Conclude(OnRequest):
    name = "privacy.conclude"
    title = _("Close it with an answer")
    sentence = _("Close request {data_request}. {status}: {answer}")
    help = _("For what a depositor has corrected, or what cannot be done: the law has the books kept, not erased.")
    status = Choice(_("Outcome"), [DataRequestStatus.ATTENDED, DataRequestStatus.DECLINED])
    answer = Prose(_("The answer"))

    def run(self) -> Done:
        return self.end(DataRequestStatus(self.status), self.answer)
