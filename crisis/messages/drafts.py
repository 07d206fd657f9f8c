"""The templates that a new depository starts with, and filling one in. Annex 5 is reserved, so these are ours."""

from django.utils import translation
from django.utils.translation import gettext_lazy as _

from crisis.messages.models import Audience, Draft, Medium, Stage
from crisis.suspension.models import Crisis
from dcv.attachments.letters import long_date, long_moment

BLANKS = ("{cause}", "{since}", "{return_date}")

_FOR_USERS = {
    Stage.START: _(
        "The depository's service has been suspended since {since}. The cause: {cause}. Accepted orders stand, and "
        "nothing fails meanwhile. Please keep your records ready to be reconciled."
    ),
    Stage.UPDATE: _("The service is still suspended. Please report in the portal whether you are ready to return."),
    Stage.END: _(
        "The crisis is over, and service resumes on {return_date}. What fell due meanwhile settles that day at the "
        "agreed amounts. Please fund your cash account beforehand."
    ),
}
_FOR_OTHERS = {
    Stage.START: _("Settlement of government debt has been suspended since {since}. The cause: {cause}."),
    Stage.UPDATE: _("Settlement of government debt is still suspended, while its return is prepared."),
    Stage.END: _("Settlement of government debt resumes on {return_date}. Payments that fell due are made that day."),
}
FIRST = (
    (Audience.PARTICIPANTS, _FOR_USERS, [Medium.PORTAL]),
    (Audience.ISSUERS, _FOR_USERS, [Medium.PORTAL]),
    (Audience.AUTHORITIES, _FOR_OTHERS, [Medium.PORTAL, Medium.PHONE]),
    (Audience.MEDIA, _FOR_OTHERS, [Medium.PRESS]),
    (Audience.PUBLIC, _FOR_OTHERS, [Medium.WEB]),
)


def _in(language: str, text: object) -> str:
    with translation.override(language):
        return str(text)


def found() -> None:
    Draft.objects.bulk_create(
        Draft(audience=audience, stage=stage, channels=channels, spanish=_in("es", text), english=_in("en", text))
        for audience, texts, channels in FIRST
        for stage, text in texts.items()
    )


def fill(text: str, language: str) -> str:
    """From the latest crisis. A blank that it cannot fill stays, and the message is refused until it is written."""
    crisis = Crisis.objects.filter(suspension__isnull=False).order_by("id").last()
    if crisis is None or crisis.suspension is None:
        return text
    with translation.override(language):
        day = crisis.suspension.return_on
        values = (str(crisis.get_cause_display()), long_moment(crisis.declared_at), long_date(day) if day else "")
    for blank, value in zip(BLANKS, values, strict=True):
        text = text.replace(blank, value or blank)
    return text
