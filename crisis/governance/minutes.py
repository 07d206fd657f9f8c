"""The minutes of a meeting (DFV-56 art. 54), whole or without what art. 55 withholds."""

from django.utils.translation import gettext

from crisis.governance.models import Meeting, Point
from dcv.attachments.letters import Page, long_date, long_moment
from dcv.attachments.pdf import Table
from dcv.phrases import show_span


def _convening(meeting: Meeting) -> str:
    if meeting.convened_at is None:
        return gettext("It met without being convened.")
    return gettext("It was convened on %(when)s, by this means: %(means)s. Notice given: %(notice)s.") % {
        "when": long_moment(meeting.convened_at),
        "means": meeting.means,
        "notice": show_span(meeting.starts_at - meeting.convened_at),
    }


def _section(place: int, point: Point, *, whole: bool) -> list[str]:
    secrecy = str(point.get_secrecy_display())
    if until := point.reserved_until:
        secrecy = gettext("%(what)s, until %(date)s") % {"what": secrecy, "date": long_date(until)}
    if not whole and not point.is_public:
        return [f"{place}. [{secrecy}]"]
    lines = [f"{place}. {point}" if point.is_public else f"{place}. [{secrecy}] {point}"]
    if point.carried is not None:
        lines += [str(point.tally), *(f"{label}: {names}." for label, names in (point.ballots if whole else ()))]
    return ["\n".join(lines)]


def page(meeting: Meeting, *, whole: bool) -> Page:
    kind = gettext("Ordinary session") if meeting.is_ordinary else gettext("Extraordinary session")
    body: list[str | Table] = [
        gettext("Place: %(place)s. It began on %(when)s.")
        % {"place": meeting.place, "when": long_moment(meeting.starts_at)},
        _convening(meeting),
        Table([gettext("Members that took part")], [[member.label] for member in meeting.attendees]),
    ]
    if meeting.guests and whole:
        body.append(f"{gettext('Guests')}: {meeting.guests}")
    if meeting.agenda:
        body.append(f"{gettext('Agenda')}:\n{meeting.agenda}")
    body.append(f"{gettext('Matters dealt with')}:")
    for place, point in enumerate(meeting.points.all(), 1):
        body += _section(place, point, whole=whole)
    if meeting.ended_at:
        body.append(gettext("It closed on %(when)s.") % {"when": long_moment(meeting.ended_at)})
    signed = [f"{gettext('Chair')}: {meeting.chair}", f"{gettext('Secretary')}: {meeting.secretary}"]
    return Page([str(meeting.get_body_display())], kind, body, signed=signed)
