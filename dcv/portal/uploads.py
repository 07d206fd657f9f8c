"""A form's file is uploaded before the form is read, and from then on is a number in it. So it survives a fault."""

import base64
from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from dcv.access import Actor
from dcv.actions import door
from dcv.attachments.models import Attachment
from dcv.attachments.upload import SUFFIXES, Upload, too_large
from dcv.fields import Attached
from dcv.phrases import readable
from dcv.refusals import Refusal

PART = "file"


class FileChooser(forms.Widget):
    def __init__(self, actor: Actor) -> None:
        accepted = ",".join(suffix for suffixes in SUFFIXES.values() for suffix in suffixes)
        limit = {"data-largest": Attached.largest, "data-too-large": str(too_large())}
        super().__init__({"class": "form-control", "accept": accepted, "autocomplete": "off", **limit})
        self.uploaded = Attachment.objects.filter(entity_id=actor.entity_id, uploader=actor.name)

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        chooser = forms.FileInput().render(PART, None, self.build_attrs(self.attrs, attrs), renderer)
        text = str(value or "")
        kept = self.uploaded.filter(pk=text).first() if text.isascii() and text.isdigit() and len(text) < 19 else None
        if kept is None:
            return chooser
        label = gettext("Attach %(name)s, which is already uploaded") % {"name": kept.name}
        return format_html(
            '{}<label class="form-check kept"><input class="form-check-input" type="checkbox" name="{}" value="{}" '
            'checked><span class="form-check-label">{}</span></label>',
            *(chooser, name, kept.pk, label),
        )


def upload(actor: Actor, files: Mapping[str, Any]) -> str | None:
    """The number of the file that came with a form, if one did."""
    chosen: UploadedFile | None = files.get(PART)
    if chosen is None:
        return None
    name = readable(chosen.name, 255)
    if not 0 < (chosen.size or 0) <= Attached.largest:
        refusal = too_large() if chosen.size else Refusal("invalid", "The file is empty.")
        door.turn_away(actor=actor, action=Upload.name, values={"name": name}, refusal=refusal)
        raise refusal
    values = {"name": name, "content": base64.b64encode(chosen.read()).decode()}
    answer = door.submit(actor=actor, action=Upload.name, values=values)
    if answer.refusal:
        raise answer.refusal
    return answer.subject.key
