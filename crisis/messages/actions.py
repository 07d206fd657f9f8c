"""Sending a message to one audience, and keeping its templates (DFV-56 art. 73 to 75)."""

from collections.abc import Mapping
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from crisis.log import writing
from crisis.log.models import EntryKind
from crisis.messages import drafts
from crisis.messages.models import Audience, Bulletin, Draft, Medium, Stage
from dcv import clock
from dcv.access import OVERSEERS, Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Fact
from dcv.fields import Choice, Prose, Several
from dcv.phrases import Bilingual, Phrase
from dcv.refusals import Refusal
from depositors.entities.models import Entity
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.day import state

IN_PORTAL: dict[str, Q] = {
    Audience.PARTICIPANTS: ~Q(kind__in=[*OVERSEERS, Kind.ISSUER]),
    Audience.ISSUERS: Q(kind=Kind.ISSUER),
    Audience.AUTHORITIES: Q(kind=Kind.SUPERVISOR) | Q(is_treasury=True) | Q(is_central_bank=True),
}


class Wording(Action):
    who = makers(Kind.OPERATOR)
    reloads = ("audience", "stage")
    audience = Choice(_("Audience"), Audience).otherwise(Audience.PARTICIPANTS.value)
    stage = Choice(_("Occasion"), Stage).otherwise(Stage.UPDATE.value)
    spanish = Prose(_("Text in Spanish"))
    english = Prose(_("Text in English"), help=_("Without it, everyone reads the Spanish.")).otherwise("")
    channels = Several(_("Channels"), Medium)

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        which = {key: given.get(key, cls.fields[key].default) for key in ("audience", "stage")}
        return dict(Draft.objects.filter(**which).values("channels", "spanish", "english").first() or {})

    def check(self) -> None:
        if Medium.PORTAL in self.channels and self.audience not in IN_PORTAL:
            raise Refusal("invalid", "This audience does not use the portal.", at="channels")


@register
class Send(Wording):
    name = "bulletin.send"
    title = _("Send a message")
    sentence = _("{audience}: send “{spanish}”")
    help = _("Art. 70 to 75. It cannot be taken back. The list of templates has one for each audience and occasion.")

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        # The templates speak of a crisis.
        draft = super().initial(actor, given) if "stage" in given or state.current().is_suspended else {}
        return draft | {
            key: drafts.fill(draft[key], code) for key, code in (("spanish", "es"), ("english", "en")) if draft
        }

    def readers(self) -> list[int]:
        if Medium.PORTAL not in self.channels or self.audience not in IN_PORTAL:
            return []
        return list(Entity.objects.filter(IN_PORTAL[self.audience], withdrawn_on=None).values_list("pk", flat=True))

    def check(self) -> None:
        super().check()
        for key in ("spanish", "english"):
            if blank := next((blank for blank in drafts.BLANKS if blank in self.values[key]), None):
                raise Refusal("invalid", "Write out what stands for {blank}.", at=key, blank=blank)

    def figures(self) -> list[Fact]:
        return [Fact(gettext("Entities that get a notice"), str(len(self.readers())))]

    def warnings(self) -> list[str]:
        found = [gettext("Anyone will be able to read it, without signing in.")] * (Medium.WEB in self.channels)
        if others := [Medium(channel) for channel in self.channels if channel not in (Medium.PORTAL, Medium.WEB)]:
            found.append(
                str(Phrase("The depository only records these. Send it yourself by: {channels}.", channels=others))
            )
        return found

    def run(self) -> Done:
        bulletin = Bulletin.objects.create(**self.values, sent_at=clock.now(), entities=self.readers())
        words = Bilingual(self.spanish, self.english)
        notify([Letter(bulletin.entities, Topic.CRISIS, Phrase("{what}", what=words), bulletin.as_subject)])
        text = Phrase(
            "{audience} ({channels}): {words}", audience=Audience(self.audience), channels=bulletin.media, words=words
        )
        writing.record(EntryKind.MESSAGE, text, bulletin, by=self)
        return Done(bulletin.as_subject)


@register
class SetTemplate(Wording):
    name = "template.set"
    title = _("Write a template")
    sentence = _("{audience}: set the template for the occasion “{stage}”")
    help = _("Art. 75. {cause}, {since} and {return_date} are filled in from the latest crisis.")

    def edit(self) -> Edit:
        which = {"audience": self.audience, "stage": self.stage}
        draft = Draft.objects.filter(**which).first() or Draft(**which)
        return Edit(draft, channels=self.channels, spanish=self.spanish, english=self.english)

    def run(self) -> Done:
        Draft.objects.get_or_create(audience=self.audience, stage=self.stage)
        return self.edit().save()
