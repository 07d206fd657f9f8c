"""The list of documents, and their download in the portal and in the API."""

import io
from typing import Any

import django_filters
from django.conf import settings
from django.db.models import QuerySet
from django.http import FileResponse, Http404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from dcv.access import Actor, Kind, readers
from dcv.attachments import sight
from dcv.attachments.models import Attachment, Filing, MediaType
from dcv.audit import trail
from dcv.fields import Choice, Count, Flag, Moment, Number, Text
from dcv.portal.filters import Filters, by_number
from dcv.portal.listing import LISTINGS, Column, Listing, register
from dcv.portal.middleware import PortalRequest, signed_in
from dcv.refusals import Refusal
from dcv.subjects import Subject

READ = trail.declare("attachment.read", _("Download the file {name}"))


def kinds_of_case() -> list[tuple[str, str]]:
    return [(name, str(LISTINGS[name].singular)) for name in settings.CASES]


class DocumentFilters(Filters):
    resource = django_filters.ChoiceFilter("subject_resource", label=_("Kind of case"), choices=kinds_of_case)
    key = by_number("subject_key", _("No."))


@register
class Documents(Listing):
    name = "documents"
    title = _("Documents")
    icon = "paperclip"
    who = readers(*Kind)
    model = Filing
    filters = DocumentFilters
    search = ("attachment__name", "attachment__sha256")
    search_hint = _("File name or hash")
    empty = _("No document is filed yet. Orders, contracts and letters are kept here with their case.")
    columns = (
        Column("title", Text(_("Document")), str, wrap=True, note="attachment.name"),
        Column("case", Text(_("Belongs to"))),
        Column("subject_resource", Text(_("Kind of object")), page=False),
        Column("subject_key", Text(_("Object")), page=False),
        Column("attachment", Number(_("File")), "attachment_id", page=False),
        Column("name", Text(_("File name")), "attachment.name", page=False),
        Column("media_type", Choice(_("Type of file"), MediaType), "attachment.media_type", page=False),
        Column("size", Count(_("Bytes")), "attachment.size", page=False),
        Column("reserved", Flag(_("Only for the operator and the supervisors")), page=False),
        Column("filed_at", Moment(_("When")), sort="id"),
        Column("sha256", Text(_("SHA-256")), "attachment.sha256", wrap=True),
    )

    def rows(self) -> QuerySet[Filing]:
        return sight.filings(self.actor)

    def get_case(self, row: Filing) -> str:
        return f"{LISTINGS[row.subject_resource].singular} {row.subject_key}"

    def link(self, row: Filing) -> str:
        return reverse("attachments-detail", args=[row.attachment_id])


def serve(actor: Actor, key: str) -> FileResponse | None:
    """Always as a download, so that nothing in it runs as a page of the portal."""
    try:
        found = sight.readable(actor, Number("").parse(key))
    except Refusal:
        return None
    if found is None:
        return None
    subject = Subject(Attachment.resource, key)
    trail.record([trail.event(READ, actor=actor, subject=subject, data={"name": found.name})])
    content = io.BytesIO(found.content)
    return FileResponse(content, as_attachment=True, filename=found.name, content_type=found.media_type)


@require_safe
@signed_in
def download(request: PortalRequest, key: str) -> Any:
    if (response := serve(request.actor, key)) is None:
        raise Http404
    return response
