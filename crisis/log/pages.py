"""The log, as one timeline."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from crisis.causes import Cause, Scope
from crisis.log.actions import Write
from crisis.log.models import EntryKind, LogEntry, Told
from dcv.access import OVERSEERS, readers
from dcv.fields import Choice, Moment, Number, Text
from dcv.portal.filters import Filters, since, until
from dcv.portal.forms import ActionForm
from dcv.portal.listing import LISTINGS, Column, Listing, register


class LogFilters(Filters):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=EntryKind.choices)
    scenario = django_filters.ChoiceFilter(label=_("Scenario"), choices=Cause.choices)
    start = since("at")
    end = until("at")


@register
class Log(Listing):
    name = "crisis-log"
    title = _("Crisis log")
    icon = "notebook"
    who = readers(*OVERSEERS)
    model = LogEntry
    filters = LogFilters
    search = ("facts", "impact", "actions", "authority", "author", "words")
    search_hint = _("Any word, or its author")
    order = ("-at", "-id")
    live = True
    empty = _("Nothing is in the log yet. Notes, alerts, votes and messages all appear here.")
    actions = ("log.write", "alert.raise", "bulletin.send")
    preface = "crisis/quick_note.html"
    table = "crisis/log_entries.html"
    columns = (
        Column("number", Number(_("No.")), "id"),
        Column("at", Moment(_("When"))),
        Column("kind", Choice(_("Kind"), EntryKind)),
        Column("facts", Text(_("Facts")), str),
        Column("scenario", Choice(_("Scenario"), Cause)),
        Column("scope", Choice(_("Territorial scope"), Scope)),
        Column("impact", Text(_("Impact"))),
        Column("actions", Text(_("Actions taken or to be taken"))),
        Column("authority", Text(_("Communication with the authorities"))),
        Column("told", Choice(_("Notice sent to"), Told)),
        Column("author", Text(_("Author"))),
        Column("written_at", Moment(_("Written at"))),
        Column("subject_resource", Text(_("Kind of object"))),
        Column("subject_key", Text(_("Object"))),
    )

    def rows(self) -> QuerySet[LogEntry]:
        return LogEntry.objects.all()

    def link(self, row: LogEntry) -> str:
        """Its readers see every row, so no query is needed to know that they may follow it."""
        listing = LISTINGS.get(row.subject_resource)
        return reverse(f"{listing.name}-detail", args=[row.subject_key]) if listing and listing.template else ""

    def preface_context(self) -> dict[str, Any]:
        return {"form": ActionForm(Write, self.actor, None, {}) if self.actor in Write.who else None}
