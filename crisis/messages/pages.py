"""The lists of messages and of their templates."""

from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from crisis.messages.models import Audience, Bulletin, Draft, Medium, Stage
from dcv.access import EVERYONE, OVERSEERS, readers
from dcv.fields import Choice, Moment, Number, Several, Text
from dcv.portal.filters import Filters
from dcv.portal.listing import Column, Listing, Offer, register

WORDING = (
    Column("audience", Choice(_("Audience"), Audience), wrap=True, sort="audience"),
    Column("stage", Choice(_("Occasion"), Stage), wrap=True),
    Column("text", Text(_("Message")), str, wrap=True),
    Column("channels", Several(_("Channels"), Medium), wrap=True),
    Column("spanish", Text(_("Text in Spanish")), page=False),
    Column("english", Text(_("Text in English")), page=False),
    Column("number", Number(_("No.")), "id", page=False),
)


class WordingFilters(Filters):
    audience = django_filters.ChoiceFilter(label=_("Audience"), choices=Audience.choices)
    stage = django_filters.ChoiceFilter(label=_("Occasion"), choices=Stage.choices)


@register
class Bulletins(Listing):
    name = "bulletins"
    title = _("Messages")
    singular = _("Message")
    icon = "speakerphone"
    who = EVERYONE
    model = Bulletin
    filters = WordingFilters
    search = ("spanish", "english")
    search_hint = _("Any word")
    empty = _("No message has been sent about a contingency or a crisis.")
    actions = ("bulletin.send",)
    template = "crisis/wording.html"
    columns = (Column("sent_at", Moment(_("When")), sort="id"), *WORDING)

    def rows(self) -> QuerySet[Bulletin]:
        mine = Q(entities__contains=[self.actor.entity_id]) | Q(channels__contains=[Medium.WEB])
        return Bulletin.objects.filter(Q() if self.actor.oversees else mine)


@register
class Templates(Listing):
    name = "templates"
    title = _("Message templates")
    singular = _("Template")
    icon = "template"
    who = readers(*OVERSEERS)
    model = Draft
    filters = WordingFilters
    order = ("id",)
    empty = _("There is no template.")
    actions = ("template.set",)
    template = "crisis/wording.html"
    columns = WORDING

    def rows(self) -> QuerySet[Draft]:
        return Draft.objects.all()

    def offers(self, row: Any) -> list[Offer]:
        which = {"audience": row.audience, "stage": row.stage}
        return [Offer("bulletin.send", which), Offer("template.set", which, gettext("Change it"))]
