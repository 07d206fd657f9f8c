"""Today's windows, for those who sign in and for the public, and the requests to extend them."""

from collections.abc import Sequence
from typing import Any

import django_filters
from django.db import models
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from dcv import clock
from dcv.access import CRCC, Kind, readers
from dcv.fields import Choice, Code, Count, Moment, Number, Status, Text, Time
from dcv.portal.filters import Filters
from dcv.portal.listing import Column, Listing, Offer, register
from markets.crcc.members.models import Segment
from markets.crcc.sight import READERS
from markets.crcc.timetable import extensions
from markets.crcc.timetable.hours import NOTICES, Timetable
from markets.crcc.timetable.models import Extension, ExtensionStatus, Stretch, Window, WindowName
from markets.portal import Note, Story


class Phase(models.TextChoices):
    AHEAD = "scheduled", pgettext_lazy("window", "Later today")
    OPEN = "open", pgettext_lazy("window", "Open")
    CLOSED = "closed", pgettext_lazy("window", "Closed")


def _for_today(windows: Sequence[Any]) -> None:
    hours = Timetable()
    for window in windows:
        is_ahead = hours.today.is_open and clock.now() < hours.opens(window.name)
        window.phase = Phase.OPEN if hours.is_open(window.name) else Phase.AHEAD if is_ahead else Phase.CLOSED
        window.ends = timezone.localtime(hours.closes(window.name)).time()
        window.extended = gettext("Extended") if window.ends != window.closes else ""


class WindowFilters(Filters):
    segment = django_filters.ChoiceFilter(label=_("Segment"), choices=Segment.choices)


@register
class Windows(Listing):
    name = "windows"
    title = _("Today's windows")
    icon = "clock-hour-4"
    who = readers(*Kind)
    model = Window
    filters = WindowFilters
    order = ("id",)
    live = True
    empty = _("The depository has not been founded yet.")
    actions = ("extension.request",)
    columns = (
        Column("window", Choice(_("Window"), WindowName), "name", wrap=True),
        Column("segment", Choice(_("Segment"), Segment)),
        Column("numeral", Count(_("Numeral"))),
        Column("opens", Time(_("Opens")), sort="opens"),
        Column("closes", Time(_("Closes")), "ends", sort="closes", note="extended"),
        Column("status", Status(_("Status"), Phase), "phase"),
    )

    def rows(self) -> QuerySet[Window]:
        return Window.objects.all()

    def prepare(self, rows: Sequence[Any]) -> None:
        _for_today(rows)


@require_safe
def public(request: HttpRequest) -> HttpResponse:
    """The public is told of every extension."""
    _for_today(windows := list(Window.objects.order_by("id")))
    return render(request, "markets/windows.html", {"windows": windows})


class ExtensionFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=ExtensionStatus.choices)


@register
class Extensions(Story):
    name = "extensions"
    title = _("Extensions")
    singular = _("Extension")
    icon = "clock-plus"
    who = READERS
    model = Extension
    filters = ExtensionFilters
    live = True
    empty = _("No member has asked for more time.")
    actions = ("extension.request",)
    basis = _("CRCC art. 3.7.1.2 and 4.7.1.2. Each is of 60 minutes, and is announced to the whole market.")
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("requested_at", Moment(_("When")), sort="id"),
        Column("entity", Code(_("Member")), "entity.code"),
        Column("stretch", Choice(_("Windows"), Stretch), wrap=True),
        Column("reason", Text(_("Reason")), wrap=True),
        Column("status", Status(_("Status"), ExtensionStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Extension]:
        return extensions.visible(self.actor)

    def badge(self) -> int:
        return self.rows().filter(status=ExtensionStatus.REQUESTED).count() if self.actor.capacity == CRCC else 0

    def caption(self, row: Extension) -> str:
        return f"{row.entity} · {row.get_stretch_display()}"

    def notes(self, row: Extension) -> list[Note]:
        text = gettext("The clearing house answers before the window closes.")
        return [Note(text, "waiting")] * (row.status == ExtensionStatus.REQUESTED)

    def offers(self, row: Extension) -> list[Offer]:
        is_waiting = row.status == ExtensionStatus.REQUESTED
        is_todays = row.status == ExtensionStatus.GRANTED and row.day == Timetable().today.date
        may_withdraw = row.entity_id == self.actor.entity_id and (is_waiting or (is_todays and row.stretch in NOTICES))
        verbs = ["grant", "refuse"] * is_waiting + ["withdraw"] * may_withdraw
        return [Offer(f"extension.{verb}", {"extension": row.pk}) for verb in verbs]
