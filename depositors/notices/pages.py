"""The lists of notices: an entity's own, and for overseers all that were sent."""

from typing import Any

import django_filters
from django.db import models
from django.db.models import Case, QuerySet, Subquery, Value, When
from django.utils.translation import gettext_lazy as _

from dcv.access import EVERYONE, OVERSEERS, PEOPLE, readers
from dcv.fields import Choice, Code, Moment, Number, Status, Text
from dcv.portal.filters import Filters, by_code, since, until
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, register
from depositors.notices.models import Notice, Topic
from depositors.users.models import User


class Reading(models.TextChoices):
    UNREAD = "unread", _("Unread")
    READ = "read", _("Read")


class SentFilters(Filters):
    topic = django_filters.ChoiceFilter(label=_("Topic"), choices=Topic.choices)
    entity = by_code("entity__code", _("Recipient"))
    start = since("sent_at")
    end = until("sent_at")


class NoticeFilters(SentFilters):
    entity = None
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Reading.choices)


COLUMNS = (
    Column("number", Number(_("No.")), "id", sort="id"),
    Column("sent_at", Moment(_("Sent")), sort="id"),
    Column("topic", Choice(_("Topic"), Topic), sort="topic"),
    Column("text", Text(_("Notice")), str, wrap=True),
    Column("subject_resource", Text(_("Kind of object")), page=False),
    Column("subject_key", Text(_("Object")), page=False),
)


@register
class Notices(Listing):
    name = "notices"
    title = _("Notices")
    singular = _("Notice")
    icon = "bell"
    who = EVERYONE
    model = Notice
    filters = NoticeFilters
    search = ("~text__values",)
    live = True
    empty = _("The depository has sent you no notice. Failures, corrections and closures will appear here.")
    template = "depositors/notice.html"
    preface = "depositors/notices_preface.html"
    columns = (*COLUMNS, Column("status", Status(_("Status"), Reading)))

    def rows(self) -> QuerySet[Any]:
        read = Subquery(User.objects.filter(pk=self.actor.user_id or 0).values("notices_read_through"))
        status = Case(When(pk__lte=read, then=Value(Reading.READ.value)), default=Value(Reading.UNREAD.value))
        return Notice.objects.filter(entity_id=self.actor.entity_id).annotate(status=status)

    def unread(self) -> QuerySet[Notice]:
        read = Subquery(User.objects.filter(pk=self.actor.user_id or 0).values("notices_read_through"))
        return Notice.objects.filter(entity_id=self.actor.entity_id, pk__gt=read)

    def badge(self) -> int:
        return self.unread()[:100].count()

    def preface_context(self) -> dict[str, Any]:
        return {"last_unread": self.unread().order_by("id").last()}


@register
class SentNotices(Listing):
    name = "sent-notices"
    title = _("All notices sent")
    singular = _("Notice")
    icon = "send"
    who = readers(*OVERSEERS)
    model = Notice
    filters = SentFilters
    search = ("~text__values",)
    empty = _("The depository has sent no notice yet.")
    template = "depositors/notice.html"
    columns = (*COLUMNS, Column("entity", Code(_("Recipient")), "entity.code"))

    def rows(self) -> QuerySet[Notice]:
        return Notice.objects.select_related("entity")


UNREAD = Panel(PEOPLE, _("Unread notices"), "notices", "status=unread", empty=_("You have read them all."), most=5)
