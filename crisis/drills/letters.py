"""A drill's notice and its report, for the supervisor (DFV-56 art. 77)."""

from django.utils.translation import gettext

from crisis.drills.models import Drill
from dcv.attachments.letters import Page, long_date
from dcv.attachments.pdf import Table

SUPERVISOR = "Superintendencia Financiera de Colombia"


def _page(drill: Drill, opening: str, parts: list[tuple[str, str]]) -> Page:
    body: list[str | Table] = [opening, *(f"{label}: {text}" for label, text in parts if text)]
    return Page(
        [SUPERVISOR], gettext("Test of the crisis protocol on %(date)s") % {"date": long_date(drill.date)}, body
    )


def notice(drill: Drill) -> Page:
    return _page(
        drill,
        gettext("Under art. 77 of circular DFV-56, we give notice of this test, on the following terms."),
        [
            (gettext("Objective"), drill.objective),
            (gettext("Scope"), drill.scope),
            (gettext("Critical process"), drill.process),
            (gettext("Who takes part"), drill.participants),
            (gettext("Duration in hours"), str(drill.hours)),
        ],
    )


def report(drill: Drill) -> Page:
    verdict = gettext("%(held)s of %(all)s scenarios held.") % {"held": drill.held, "all": drill.scenarios}
    return _page(
        drill,
        gettext("Under art. 77 of circular DFV-56, we report the results of this test."),
        [
            (gettext("Critical process"), drill.process),
            (gettext("Results"), drill.results),
            (gettext("Simulation"), verdict if drill.scenarios else ""),
            (gettext("Action plans"), drill.action_plans),
        ],
    )
