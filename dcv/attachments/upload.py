"""Uploading a file. It changes nothing until a request that names it is confirmed, so it needs no checker."""

import base64
import hashlib
import re
from datetime import time
from pathlib import PureWindowsPath

from django.utils.translation import gettext_lazy as _

from dcv import clock
from dcv.access import HOLDERS, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done
from dcv.attachments.models import Attachment, MediaType
from dcv.fields import Attached, Field, Text
from dcv.refusals import Refusal
from dcv.subjects import Subject

UPLOADS_A_DAY = 200
# The first is the one that a file is given when its name has none of them.
SUFFIXES = {MediaType.PDF: (".pdf",), MediaType.PNG: (".png",), MediaType.JPEG: (".jpg", ".jpeg")}


def type_of(content: bytes) -> MediaType:
    """By what the file holds, whatever it is called."""
    if content.startswith(b"\x89PNG\r\n\x1a\n"):
        return MediaType.PNG
    if content.startswith(b"\xff\xd8\xff"):
        return MediaType.JPEG
    # Some programs save a byte order mark or blank lines before the header.
    if re.match(rb"(\xef\xbb\xbf)?\s{0,1000}%PDF-", content):
        if b"%%EOF" not in content:
            raise Refusal("invalid", "This PDF is cut short. Save or download it again.")
        return MediaType.PDF
    raise Refusal("invalid", "Only a PDF, PNG or JPEG file is taken. Save it as one of these.")


def too_large() -> Refusal:
    return Refusal("too_large", "A file has at most {most} MB.", most=Attached.largest // 2**20)


class Content(Field[bytes]):
    """A request and the trail keep only its hash."""

    json_schema = {"type": "string", "contentEncoding": "base64"}

    def parse(self, text: str) -> bytes:
        try:
            content = base64.b64decode("".join(text.split()), validate=True)
        except ValueError:
            raise Refusal("invalid", "Give the file's bytes in Base64.") from None
        if len(content) > Attached.largest:
            raise too_large()
        self.check(content)
        return content

    def check(self, content: bytes) -> None:
        type_of(content)

    def store(self, value: bytes) -> str:
        return hashlib.sha256(value).hexdigest()

    def show_stored(self, stored: object) -> str:
        return str(stored)


def keep(name: str, content: bytes, *, entity_id: int | None = None, uploader: str = "") -> Attachment:
    """The same file from the same hands is kept once, so that sending a form twice makes one request."""
    kind, name = type_of(content), PureWindowsPath(name).name
    if not name.lower().endswith(SUFFIXES[kind]):
        name += SUFFIXES[kind][0]
    same = {"entity_id": entity_id, "uploader": uploader, "name": name, "sha256": hashlib.sha256(content).hexdigest()}
    found = Attachment.objects.filter(**same).first() if uploader else None
    return found or Attachment.objects.create(
        **same, media_type=kind, size=len(content), content=content, stored_at=clock.now()
    )


@register
class Upload(Action):
    name = "attachment.upload"
    title = _("Upload a file")
    sentence = _("Upload the file {name}")
    help = _("A PDF, PNG or JPEG of at most 10 MB. Give the number in the answer as another action's attachment.")
    who = makers(Kind.OPERATOR, *HOLDERS)
    checker_role = None
    concurrent = True
    has_form = False
    # Base64 takes a third more, and may be broken into lines.
    largest_body = Attached.largest * 3 // 2
    file_name = Text(_("File name"), key="name", longest=255)
    content = Content(_("Content"))

    def check(self) -> None:
        today = Attachment.objects.filter(uploader=self.actor.name, stored_at__gte=clock.at(clock.today(), time.min))
        if today.count() >= UPLOADS_A_DAY:
            raise Refusal("too_large", "A user uploads at most {most} files a day.", most=UPLOADS_A_DAY)

    def run(self) -> Done:
        kept = keep(self.file_name, self.content, entity_id=self.actor.entity_id, uploader=self.actor.name)
        return Done(Subject(Attachment.resource, str(kept.pk)))
