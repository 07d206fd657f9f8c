"""Orange and red alerts (DFV-56 art. 44). An alert suspends nothing."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from crisis.causes import TABLE, Cause, Scope
from crisis.governance.members import Member
from crisis.governance.models import Alert, Level
from crisis.log import writing
from crisis.log.models import EntryKind, Told
from dcv import clock
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, created
from dcv.fields import Choice, Number, Prose
from dcv.phrases import Phrase
from dcv.refusals import Refusal


def standing(cause: str) -> Alert | None:
    return Alert.objects.filter(cause=cause, ended_at=None).first()


def _log(alert: Alert, words: str, by: Action | None, **six: str) -> None:
    about = {"number": alert, "cause": Cause(alert.cause), "level": Level(alert.status), "words": words}
    text = Phrase("{level}: {cause}. {words}", **about)
    writing.record(
        EntryKind.ALERT, text, alert, by=by, tell=Told.SUPERVISORS, scenario=alert.cause, scope=alert.scope, **six
    )


def raise_alert(level: str, by: Action, **terms: Any) -> Alert:
    now = clock.now()
    alert = Alert.objects.create(status=level, raised_at=now, red_since=now if level == Level.RED else None, **terms)
    _log(alert, alert.facts, by, impact=alert.impact)
    return alert


def escalate(alert: Alert, reason: str, by: Action) -> Done:
    Edit(alert, red_since=clock.now()).save()
    done = Edit(alert, status=Level.RED).save()
    _log(alert, reason, by)
    return done


def stand_down(alert: Alert, reason: str, by: Action | None) -> Done:
    Edit(alert, ended_at=clock.now()).save()
    done = Edit(alert, status=Level.OVER).save()
    _log(alert, reason, by)
    return done


def red(cause: str, by: Action) -> Alert:
    """A crisis is under a red alert (art. 35), so declaring one raises it if nobody has."""
    alert = standing(cause) or raise_alert(Level.RED, by, cause=cause)
    if alert.status == Level.ORANGE:
        escalate(alert, "", by)
    return alert


@register
class Raise(Action):
    name = "alert.raise"
    title = _("Raise an alert")
    sentence = _("{level}: {cause}, reported by {member}")
    help = _("Art. 44. The supervisors are told. Other users see only its level. Service goes on.")
    who = makers(Kind.OPERATOR)
    level = Choice(_("Level"), [Level.ORANGE, Level.RED]).otherwise(Level.ORANGE.value)
    cause = Choice(_("Scenario"), Cause)
    member = Choice(_("Reported by"), Member).otherwise(Member.BANREP.value)
    scope = Choice(_("Territorial scope"), Scope)
    facts = Prose(_("Facts"))
    impact = Prose(_("Impact")).otherwise("")

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        if (row := TABLE.get(values.get("cause", ""))) is None:
            return {}
        text = gettext("Impact on people: %(people)s; on technology: %(technology)s; on premises: %(premises)s.")
        return {"cause": text % {key: grade.label.lower() for key, grade in row._asdict().items()}}

    def check(self) -> None:
        if alert := standing(self.cause):
            raise Refusal("duplicate", "Alert {number} is already on for this.", at="cause", number=alert)

    def run(self) -> Done:
        terms = {key: value for key, value in self.values.items() if key != "level"}
        return created(raise_alert(self.level, self, **terms), "status", "cause")


class OnAlert(Action):
    who = makers(Kind.OPERATOR)
    number = Number(_("Alert"), key="alert", lookup="alerts")
    reason = Prose(_("Reason"))

    @cached_property
    def alert(self) -> Alert:
        if (alert := Alert.objects.filter(pk=self.number, ended_at=None).first()) is None:
            raise Refusal("not_pending", "No such alert is on.", at="alert")
        return alert


@register
class Escalate(OnAlert):
    name = "alert.escalate"
    title = _("Raise it to red")
    sentence = _("Raise alert {alert} to red: {reason}")
    help = _("Art. 44 and 51. The committee must then meet, and decide whether to declare a crisis.")

    def check(self) -> None:
        if self.alert.status == Level.RED:
            raise Refusal("invalid", "This would change nothing.", at="alert")

    def run(self) -> Done:
        return escalate(self.alert, self.reason, self)


@register
class StandDown(OnAlert):
    name = "alert.stand_down"
    title = _("Stand it down")
    sentence = _("Stand alert {alert} down: {reason}")

    def check(self) -> None:
        if crisis := self.alert.crises.filter(suspension__isnull=False).first():
            raise Refusal("in_use", "It stands until the return from crisis {number}.", at="alert", number=crisis)

    def run(self) -> Done:
        return stand_down(self.alert, self.reason, self)
