"""Planning a drill, and reporting on it (DFV-56 art. 77). Its days are calendar days."""

import re
from collections.abc import Mapping
from copy import copy
from functools import cached_property
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from crisis.drills import letters
from crisis.drills.models import NOTICE, TO_REPORT, Drill, DrillStatus
from crisis.log import writing
from crisis.log.models import EntryKind, Told
from dcv import clock
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Fact, created
from dcv.attachments.filing import AddDocument
from dcv.attachments.letters import language_field, preview, write
from dcv.fields import Count, Date, Number, Pasted, Prose, Text
from dcv.phrases import Phrase, show_date
from dcv.refusals import Refusal
from depositors.entities.lookup import operator_id
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.day import state

LONGEST_HOURS = 72
VERDICT = re.compile(r"^([0-9]{1,6}) of ([0-9]{1,6}) scenarios hold\.\Z", re.MULTILINE)


@register
class Plan(Action):
    name = "drill.plan"
    title = _("Plan a drill")
    sentence = _("Plan a drill for {date}: {process}")
    help = _("Art. 77. The supervisors get its terms now, which must be at least 30 days ahead.")
    who = makers(Kind.OPERATOR)
    date = Date(_("Date"))
    hours = Count(_("Duration in hours"))
    process = Text(_("Critical process"))
    language = language_field()
    objective = Prose(_("Objective"))
    scope = Prose(_("Scope"))
    participants = Prose(_("Who takes part"))
    instructions = Prose(
        _("Instructions for the participants"),
        help=_("Hours, any interruption, and what to do. If you write any, every participant is told."),
    ).otherwise("")

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": state.calendar().days_after(clock.today() + NOTICE, 5)}

    @cached_property
    def drill(self) -> Drill:
        return Drill(
            notified_on=clock.today(), **{key: value for key, value in self.values.items() if key != "language"}
        )

    def check(self) -> None:
        if self.date < (earliest := clock.today() + NOTICE):
            raise Refusal("too_late", "With 30 days' notice, the earliest date is {date}.", at="date", date=earliest)
        if not 1 <= self.hours <= LONGEST_HOURS:
            raise Refusal("invalid", "Give from 1 to {most} hours.", at="hours", most=LONGEST_HOURS)

    def figures(self) -> list[Fact]:
        return [
            Fact(gettext("Confirm by"), show_date(self.date - NOTICE)),
            Fact(gettext("Report by"), show_date(self.drill.report_by)),
            preview(lambda: letters.notice(self.drill), self.language),
        ]

    def run(self) -> Done:
        drill = self.drill
        drill.save()
        write(drill, Phrase("Notice of a drill"), lambda: letters.notice(drill), language=self.language, reserved=True)
        about = {
            "number": drill,
            "date": drill.date,
            "process": drill.process.rstrip("."),
            "instructions": drill.instructions,
        }
        text = Phrase("Drill {number} is planned for {date}: {process}. {instructions}", **about)
        writing.record(EntryKind.DRILL, text, drill, by=self, tell=_audience(drill))
        return created(drill, "status", "date")


def _audience(drill: Drill) -> Told:
    return Told.EVERYONE if drill.instructions else Told.SUPERVISORS


class OnDrill(Action):
    who = makers(Kind.OPERATOR)
    number = Number(_("Drill"), key="drill", lookup="drills")

    @cached_property
    def drill(self) -> Drill:
        if (drill := Drill.objects.filter(pk=self.number).first()) is None:
            raise Refusal("invalid", "There is no such drill.", at="drill")
        return drill

    def case(self) -> Drill:
        return self.drill

    def require_planned(self, *, held: bool) -> None:
        if self.drill.status != DrillStatus.PLANNED:
            raise Refusal("not_pending", "This drill is reported, or was called off.", at="drill")
        if held and self.drill.date > clock.today():
            raise Refusal("too_early", "It is not held until {date}.", at="drill", date=self.drill.date)


class Printout(Pasted):
    def parse(self, text: str) -> str:
        verdict = VERDICT.search(text := super().parse(text))
        if verdict is None or not int(verdict[1]) <= int(verdict[2]) > 0:
            raise Refusal("invalid", "Paste all that dcv simulate printed, down to how many scenarios hold.")
        return text


@register
class AttachSimulation(OnDrill):
    name = "drill.attach_simulation"
    title = _("Attach a simulation's result")
    sentence = _("Attach a simulation's result to drill {drill}")
    help = _("It replaces any earlier one, which stays in its request.")
    result = Printout(_("What dcv simulate printed"))

    def counts(self) -> dict[str, int]:
        held, scenarios = map(int, VERDICT.findall(self.result)[-1])
        return {"held": held, "scenarios": scenarios}

    def check(self) -> None:
        self.require_planned(held=True)

    def edit(self) -> Edit:
        return Edit(self.drill, **self.counts())

    def figures(self) -> list[Fact]:
        faults = [line.strip() for line in self.result.splitlines() if "NOT AS EXPECTED" in line]
        return [Fact(gettext("Simulation"), "\n".join([*faults[:20], self.result.splitlines()[-1]]))]

    def run(self) -> Done:
        Edit(self.drill, simulation=self.result).save()
        return self.edit().save()


@register
class Report(OnDrill):
    name = "drill.report"
    title = _("Report on it")
    sentence = _("Write the report on drill {drill}, for the supervisor")
    help = _("Art. 77. It is due within 15 days. The PDF is filed here, for you to send to the SFC's mailbox.")
    language = language_field()
    results = Prose(_("Results"))
    action_plans = Prose(_("Action plans")).otherwise("")

    def check(self) -> None:
        self.require_planned(held=True)
        if self.drill.held != self.drill.scenarios and not self.action_plans:
            raise Refusal("invalid", "Not every scenario held. Say what will be done about it.", at="action_plans")

    def figures(self) -> list[Fact]:
        draft = copy(self.drill)
        draft.results, draft.action_plans = self.results, self.action_plans
        return [preview(lambda: letters.report(draft), self.language)]

    def warnings(self) -> list[str]:
        found = [gettext("It was due on %(date)s.") % {"date": show_date(self.drill.report_by)}] * self.drill.is_late
        return found + [gettext("No simulation is attached.")] * (not self.drill.scenarios)

    def run(self) -> Done:
        drill = self.drill
        Edit(drill, results=self.results, action_plans=self.action_plans).save()
        write(drill, Phrase("Report on a drill"), lambda: letters.report(drill), language=self.language, reserved=True)
        text = Phrase("The report on drill {number} is written.", number=drill)
        writing.record(EntryKind.DRILL, text, drill, by=self, tell=Told.SUPERVISORS)
        return Edit(drill, status=DrillStatus.REPORTED, reported_on=clock.today()).save()


@register
class CallOff(OnDrill):
    name = "drill.call_off"
    title = _("Call it off")
    sentence = _("Call off drill {drill}: {reason}")
    reason = Text(_("Reason"), help=_("Those who were told of it will read this."))

    def check(self) -> None:
        self.require_planned(held=False)
        if self.drill.scenarios:
            raise Refusal("too_late", "It has been held. Report on it instead.", at="drill")

    def run(self) -> Done:
        text = Phrase("Drill {number} is called off: {reason}", number=self.drill, reason=self.reason)
        writing.record(EntryKind.DRILL, text, self.drill, by=self, tell=_audience(self.drill))
        return Edit(self.drill, status=DrillStatus.CALLED_OFF).save()


@register
class Attach(OnDrill, AddDocument):
    name = "drill.attach"
    sentence = _("Add to drill {drill}: {description}")
    help = _("Only the operator and the supervisors will read it.")
    leading = ("drill",)
    is_reserved = True


def remind() -> None:
    """At the open: once after a drill's date, and each day once its report is late."""
    today = clock.today()
    for drill in Drill.objects.filter(status=DrillStatus.PLANNED, date__lt=today).order_by("id"):
        if drill.reminded_on is None or drill.date + TO_REPORT < today:
            Edit(drill, reminded_on=today).save()
            text = Phrase("The report on drill {number} is due by {date}.", number=drill, date=drill.report_by)
            notify([Letter([operator_id()], Topic.CRISIS, text, drill.as_subject)])
