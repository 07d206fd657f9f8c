"""The lists of alerts, meetings and contacts."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from crisis.causes import TABLE, Cause, Scope
from crisis.governance import members
from crisis.governance.members import Body, Member
from crisis.governance.models import Alert, Contact, Level, Meeting, MeetingStatus
from dcv.access import OVERSEERS, Kind, readers
from dcv.fields import Choice, Date, Flag, Moment, Number, Several, Status, Text
from dcv.portal.filters import Filters
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, Offer, register
from settlement.day import state


class AlertFilters(Filters):
    on = django_filters.BooleanFilter("ended_at", "isnull", label=_("Still on"))
    cause = django_filters.ChoiceFilter(label=_("Scenario"), choices=Cause.choices)


@register
class Alerts(Listing):
    name = "alerts"
    title = _("Alerts")
    singular = _("Alert")
    icon = "alert-triangle"
    who = readers(*OVERSEERS)
    model = Alert
    filters = AlertFilters
    search = ("facts", "impact")
    search_hint = _("Any word")
    empty = _("No alert has been raised.")
    actions = ("alert.raise",)
    template = "crisis/alert.html"
    preface = "crisis/causes.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("cause", Choice(_("Scenario"), Cause), wrap=True),
        Column("member", Choice(_("Reported by"), Member), wrap=True),
        Column("scope", Choice(_("Territorial scope"), Scope)),
        Column("facts", Text(_("Facts")), page=False),
        Column("impact", Text(_("Impact")), page=False),
        Column("raised_at", Moment(_("Since"))),
        Column("red_since", Moment(_("Red since")), page=False),
        Column("ended_at", Moment(_("Ended at"))),
        Column("status", Status(_("Level"), Level)),
    )

    def rows(self) -> QuerySet[Alert]:
        return Alert.objects.all()

    def caption(self, row: Alert) -> str:
        return f"{row.get_status_display()} · {row.get_cause_display()}"

    def preface_context(self) -> dict[str, Any]:
        return {"causes": TABLE.items()}

    def context(self, row: Alert) -> dict[str, Any]:
        return {"assessment": TABLE.get(Cause(row.cause)), "crises": row.crises.order_by("id")}

    def offers(self, row: Alert) -> list[Offer]:
        if row.ended_at or row.crises.filter(suspension__isnull=False).exists():
            return []
        alert, is_red = {"alert": row.pk}, row.status == Level.RED
        return [
            Offer("meeting.convene", {"body": (Body.COMMITTEE if is_red else Body.COORDINATION).value}),
            Offer("crisis.declare", {"cause": row.cause}) if is_red else Offer("alert.escalate", alert),
            Offer("alert.stand_down", alert),
        ]


class MeetingFilters(Filters):
    body = django_filters.ChoiceFilter(label=_("Body"), choices=Body.choices)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=MeetingStatus.choices)


@register
class Meetings(Listing):
    name = "meetings"
    title = _("Meetings and minutes")
    singular = _("Meeting")
    icon = "gavel"
    who = readers(*Kind)
    model = Meeting
    filters = MeetingFilters
    search = ("agenda", "place")
    search_hint = _("Agenda or place")
    empty = _("There is no meeting on record. The committee's minutes appear here once they are written.")
    actions = ("meeting.convene",)
    template = "crisis/meeting.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("body", Choice(_("Body"), Body)),
        Column("starts_at", Moment(_("When")), sort="starts_at"),
        Column("agenda", Text(_("Agenda")), wrap=True),
        Column("place", Text(_("Place")), page=False),
        Column("is_ordinary", Flag(_("Ordinary session")), page=False),
        Column("attended", Several(_("Members that took part"), Member), page=False),
        Column("chair", Text(_("Chair")), page=False),
        Column("secretary", Text(_("Secretary")), page=False),
        Column("ended_at", Moment(_("Ended at")), page=False),
        Column("minutes", Number(_("Minutes"))),
        Column("status", Status(_("Status"), MeetingStatus)),
    )

    def rows(self) -> QuerySet[Meeting]:
        meetings = Meeting.objects.all()
        return meetings if self.actor.oversees else meetings.filter(body=Body.COMMITTEE, status=MeetingStatus.CLOSED)

    def caption(self, row: Meeting) -> str:
        return f"{row.get_body_display()} · {Moment('').show(row.starts_at)} · {row.get_status_display()}"

    def context(self, row: Meeting) -> dict[str, Any]:
        is_ahead = self.actor.oversees and row.status == MeetingStatus.CONVENED
        absent = members.absent(row.body, row.present) if row.status == MeetingStatus.SITTING else []
        return {"points": row.points.all(), "is_ahead": is_ahead, "absent": absent}

    def offers(self, row: Meeting) -> list[Offer]:
        given, names = {"meeting": row.pk}, []
        if row.status == MeetingStatus.CONVENED:
            names = ["meeting.attend", "meeting.call_off"]
        elif row.status == MeetingStatus.SITTING:
            if row.body == Body.COMMITTEE:
                names = ["crisis.end" if state.current().is_suspended else "crisis.declare"]
            names += ["meeting.note", "meeting.vote", "meeting.attend", "meeting.close"]
        return [Offer(name, given) for name in (*names, "meeting.attach")]


class ContactFilters(Filters):
    body = django_filters.ChoiceFilter(label=_("Body"), choices=Body.choices)
    member = django_filters.ChoiceFilter(label=_("Member"), choices=Member.choices)


@register
class Contacts(Listing):
    name = "contacts"
    title = _("Members and contacts")
    icon = "address-book"
    who = readers(*OVERSEERS)
    model = Contact
    filters = ContactFilters
    search = ("name", "post", "phone", "email")
    search_hint = _("Name, post, telephone or e-mail")
    order = ("member", "body", "is_deputy")
    empty = _("No representative is named yet.")
    actions = ("contact.set",)
    preface = "crisis/members.html"
    columns = (
        Column("member", Choice(_("Member"), Member), wrap=True, sort="member"),
        Column("body", Choice(_("Body"), Body), wrap=True, sort="body"),
        Column("is_deputy", Flag(_("Deputy"))),
        Column("name", Text(_("Name")), wrap=True, note="post"),
        Column("post", Text(_("Job title")), page=False),
        Column("phone", Text(_("Telephone"))),
        Column("email", Text(_("E-mail")), note="backup_email"),
        Column("backup_email", Text(_("E-mail in the cloud")), page=False),
        Column("checked_on", Date(_("Last checked")), sort="checked_on"),
    )

    def rows(self) -> QuerySet[Contact]:
        return Contact.objects.all()

    def preface_context(self) -> dict[str, Any]:
        named = {(row.member, row.body): row for row in Contact.objects.filter(is_deputy=False)}

        def seat(member: Member, body: Body) -> tuple[Contact | None, list[Offer]]:
            offer = Offer("contact.set", {"member": member.value, "body": body.value})
            return named.get((member, body)), self.allowed([offer])

        seats = [(member, member in members.ESSENTIAL, [seat(member, body) for body in Body]) for member in Member]
        return {"bodies": list(Body), "seats": seats}


ALERTS = Panel(readers(*OVERSEERS), _("Alerts that are on"), "alerts", "on=true")
UNFINISHED = Panel(readers(Kind.OPERATOR), _("Meetings whose minutes are not written"), "meetings", "status=sitting")
