"""The written communications of DFV-56 art. 28."""

from datetime import date

from django.utils.translation import gettext

from dcv.access import Kind
from dcv.attachments.letters import Page, long_date
from depositors.entities.models import Entity
from depositors.sanctions.models import Breach, Sanction


def addressee(entity: Entity) -> list[str]:
    return [*filter(None, [entity.representative]), gettext("Legal representative"), entity.name]


def _supervisors() -> list[str]:
    return list(Entity.objects.filter(kind=Kind.SUPERVISOR).order_by("id").values_list("name", flat=True))


def _about(breach: Breach) -> str:
    return gettext("Case %(number)s") % {"number": breach.pk}


def _facts(breach: Breach) -> list[str]:
    text = gettext("This concerns an obligation of %(name)s under circular DFV-56, on %(date)s. %(obligation)s.")
    values = {
        "name": breach.entity.name,
        "date": long_date(breach.occurred_on),
        "obligation": breach.get_obligation_display(),
    }
    return [text % values, breach.what_happened]


def request(breach: Breach, answer_by: date) -> Page:
    text = gettext(
        "Under art. 28.1, we ask for your written report on these facts. You have three business days, until the "
        "close of %(date)s, and the term cannot be changed. Answer in the portal."
    )
    return Page(addressee(breach.entity), _about(breach), [*_facts(breach), text % {"date": long_date(answer_by)}])


def warning(breach: Breach, grounds: str, adjustments: str) -> Page:
    if breach.answered_on:
        why = gettext("We do not find your explanation of %(date)s satisfactory.") % {
            "date": long_date(breach.answered_on)
        }
    else:
        why = gettext("You did not answer our request for an explanation within its three business days.")
    body = [*_facts(breach), why, grounds, gettext("This letter is a warning under art. 28.1.")]
    if adjustments:
        body += [gettext("We ask you to make these adjustments to your controls and procedures:"), adjustments]
    return Page(addressee(breach.entity), _about(breach), body, _supervisors() if breach.is_copied else [])


def report(breach: Breach, system: Entity) -> Page:
    text = gettext(
        "The orders came from your system. Under art. 28.1 we report the breach to you, so that you may apply the "
        "consequences of your own rulebook if you see fit."
    )
    return Page(
        [gettext("To the system's administrator"), system.name], _about(breach), [*_facts(breach), text], _supervisors()
    )


def exclusion(sanction: Sanction) -> Page:
    values = {"name": sanction.entity.name, "date": long_date(sanction.starts_on), "authority": sanction.authority}
    body = [
        gettext("On notice from %(authority)s, %(name)s is excluded from the depository from %(date)s (art. 28.3).")
        % values,
        gettext(
            "This ends your contract. Orders already accepted still settle, and obligations already incurred still "
            "bind you (art. 29). You may apply to join again once the facts behind the exclusion are fully overcome."
        ),
    ]
    return Page(addressee(sanction.entity), sanction.decision, body)
