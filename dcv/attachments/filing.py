"""Putting a file in a case."""

from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv import clock, subjects
from dcv.actions.base import Action
from dcv.actions.results import Done
from dcv.attachments.models import Attachment, Filing
from dcv.fields import Attached, Field, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from dcv.subjects import Listed


def file(case: Listed, attachment_id: int, title: Phrase, *, reserved: bool = False) -> None:
    about = subjects.columns(case.as_subject)
    Filing.objects.create(
        attachment_id=attachment_id, title=title.to_json(), reserved=reserved, filed_at=clock.now(), **about
    )


def attached(label: StrOrPromise, *, expected: bool = False) -> Field[int | None]:
    """The checker is warned when one that is `expected` is missing."""
    return Attached(label, expected=expected).optional()


def order_attached() -> Field[int | None]:
    return attached(_("The authority's order"), expected=True)


class WithAttachment(Action):
    """An action with a field named `attachment`."""

    def vet(self) -> None:
        super().vet()
        number, actor = self.values["attachment"], self.actor
        # Only one's own: naming another's would be a way to read it.
        own = Attachment.objects.filter(entity_id=actor.entity_id, uploader=actor.name)
        if number is not None and not own.filter(pk=number).exists():
            raise Refusal("invalid", "You have uploaded no such file.", at="attachment")

    def file(self, case: Listed, title: Phrase, *, reserved: bool = False) -> None:
        if number := self.values["attachment"]:
            file(case, number, title, reserved=reserved)

    def warnings(self) -> list[str]:
        number, field = self.values["attachment"], self.fields["attachment"]
        if number is None:
            is_missing = isinstance(field, Attached) and field.expected and not self.file_is_chosen
            return [gettext("No file is attached: %(what)s.") % {"what": field.label}] * is_missing
        own = Filing.objects.filter(attachment=number, attachment__uploader=self.actor.name)
        return [gettext("This file is already filed with a case. Make sure that it is the right one.")] * own.exists()


class AddDocument(WithAttachment):
    """For a paper that arrives by itself. A subclass says which case it is for."""

    title = _("Add a document")
    is_reserved = False
    description = Text(_("What it is"))
    attachment = Attached(_("File"))

    def case(self) -> Any:
        raise NotImplementedError

    def authorize(self) -> None:
        self.case()

    def run(self) -> Done:
        case = self.case()
        self.file(case, Phrase("{what}", what=self.description), reserved=self.is_reserved)
        return Done(case.as_subject, case.owners)
