"""Uploading a file, which changes nothing, and sending it to a checker."""

from datetime import time
from decimal import Decimal
from functools import cached_property
from pathlib import PureWindowsPath

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import celery, clock
from dcv.access import HOLDERS, SYSTEMS, Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Fact
from dcv.attachments.upload import UPLOADS_A_DAY, Content
from dcv.fields import Amount, Choice, Count, Flag, Number, Text
from dcv.refusals import Refusal
from interchange.sheets import grid, work
from interchange.sheets.kinds import SHEETS, SheetKind
from interchange.sheets.models import Import, ImportStatus

IMPORTERS = makers(*HOLDERS, *SYSTEMS, Kind.OPERATOR)
# No account has this number, so only a user who has them all passes.
EVERY_ACCOUNT = 0


def visible(actor: Actor) -> QuerySet[Import]:
    files = Import.objects.defer("content")
    return files if actor.oversees else files.filter(entity__in=[actor.entity_id] * (actor.visible is None))


def kinds_for(actor: Actor) -> list[SheetKind]:
    return [kind for kind in SheetKind if actor in SHEETS[kind].action.who and actor.visible is None]


class Spreadsheet(Content):
    def check(self, content: bytes) -> None:
        """What is wrong with it is told on its own page."""


@register
class Upload(Action):
    name = "import.upload"
    title = _("Upload a spreadsheet")
    sentence = _("Upload the spreadsheet {name}: {kind}")
    help = _(
        "A CSV or XLSX file of at most 10 MB. It is only read. Once its status is ready, send it with import.submit."
    )
    who = IMPORTERS
    checker_role = None
    concurrent = True
    has_form = False
    largest_body = grid.LARGEST * 3 // 2
    kind = Choice(_("Kind"), SheetKind)
    file_name = Text(_("File name"), key="name", longest=255)
    content = Spreadsheet(_("Content"))

    def authorize(self) -> None:
        if self.actor.visible is not None:
            raise Refusal("forbidden", "This needs access to all of your entity's accounts.")
        if self.kind not in kinds_for(self.actor):
            raise Refusal("forbidden", "Your role may not do this.", at="kind")

    def check(self) -> None:
        today = Import.objects.filter(uploader=self.actor.name, uploaded_at__gte=clock.at(clock.today(), time.min))
        if today.filter(entity=self.actor.entity_id).count() >= UPLOADS_A_DAY:
            raise Refusal("too_large", "A user uploads at most {most} files a day.", most=UPLOADS_A_DAY)

    def run(self) -> Done:
        actor = self.actor
        file = Import.objects.create(
            entity_id=actor.entity_id,
            user_id=actor.user_id,
            credential_id=actor.credential_id,
            uploader=actor.name,
            kind=self.kind,
            name=PureWindowsPath(self.file_name).name,
            content=self.content,
            uploaded_at=clock.now(),
        )
        # A small workbook may unpack into a great many rows.
        if len(self.content) <= work.READ_AT_ONCE and grid.unpacked_size(self.content) <= 10 * work.READ_AT_ONCE:
            work.read(file)
        else:
            celery.wake("imports")
        return Done(file.as_subject)


@register
class Submit(Action):
    name = "import.submit"
    title = _("Send the file for confirmation")
    sentence = _("Apply file {spreadsheet}. Rows: {rows}")
    help = _("Every row is checked again when it is applied. If one is refused, none is applied.")
    who = IMPORTERS
    number = Number(_("File"), key="spreadsheet", lookup="imports")
    rows = Count(_("Rows"))
    again = Flag(_("These rows were applied before, and are to be applied again"))

    @cached_property
    def file(self) -> Import:
        if (file := visible(self.actor).filter(pk=self.number, entity=self.actor.entity_id).first()) is None:
            raise Refusal("forbidden", "Your entity has no such file.", at="spreadsheet")
        return file

    def authorize(self) -> None:
        if self.file.kind not in kinds_for(self.actor):
            raise Refusal("forbidden", "Your role may not do this.", at="spreadsheet")

    def accounts(self) -> list[int]:
        return [EVERY_ACCOUNT]

    def check(self) -> None:
        file = self.file
        if file.status != ImportStatus.READY:
            raise Refusal(
                "not_pending",
                "Not while the file's status is: {status}.",
                at="spreadsheet",
                status=ImportStatus(file.status),
            )
        if self.rows != file.total:
            raise Refusal("invalid", "They are {count}.", at="rows", count=file.total)
        if (twin := file.twin()) and not self.again:
            raise Refusal("duplicate", "File {number} had the same rows, and was applied.", at="again", number=twin)

    def figures(self) -> list[Fact]:
        file, show = self.file, Amount("")
        sums = [(code, Decimal(total)) for code, total in file.sums.items()]
        return [
            Fact(
                file.get_kind_display(), gettext("See every row"), file.name, reverse("imports-detail", args=[file.pk])
            ),
            *(Fact(code, show.show(total), show.in_words(total)) for code, total in sums[:30]),
        ]

    def warnings(self) -> list[str]:
        found = self.file.remarks
        if count := self.file.rows.filter(warning__isnull=False).count():
            found.append(gettext("Rows with a warning: %(count)s.") % {"count": count})
        if twin := self.file.twin():
            found.append(gettext("File %(number)s had the same rows, and was applied.") % {"number": twin})
        return found

    def run(self) -> Done:
        file = self.file
        if file.total <= work.AT_ONCE:
            work.apply(file, self.actor, self.request_id)
        else:
            Import.objects.filter(pk=file.pk).update(status=ImportStatus.APPLYING, done=0)
            celery.wake("imports")
        Import.objects.filter(pk=file.pk).update(request_id=self.request_id)
        return Done(file.as_subject)
