"""The state of the service: the banner on every page, and the public page that needs no sign-in."""

import io
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.http import FileResponse, Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from crisis.governance.members import Body
from crisis.governance.models import Level, Meeting, MeetingStatus
from crisis.messages.models import Bulletin, Medium
from dcv import db, subjects
from dcv.access import Actor
from dcv.attachments.models import Filing
from dcv.fields import Number
from dcv.refusals import Refusal
from settlement.day import state

SHOWN = 20


@dataclass(frozen=True)
class Situation:
    crisis: int | None = None
    contingency: int | None = None
    level: str | None = None
    # When each of those began.
    crisis_since: datetime | None = None
    contingency_since: datetime | None = None
    level_since: datetime | None = None

    @property
    def since(self) -> datetime | None:
        return min(filter(None, (self.crisis_since, self.contingency_since, self.level_since)), default=None)


# Every page asks, so it is one query that need not be built. Red sorts after orange.
SITUATION = """
    SELECT crisis.id, contingency.id, alert.level, crisis.started_at, contingency.started_at, alert.since
    FROM (SELECT max(status) AS level, min(raised_at) AS since FROM crisis_alert WHERE ended_at IS NULL) AS alert
    LEFT JOIN crisis_contingency AS contingency ON contingency.ended_at IS NULL
    LEFT JOIN (
        SELECT crisis.id, started_at FROM crisis_crisis AS crisis
        JOIN settlement_suspension AS suspension ON suspension.id = suspension_id
        WHERE resumed_at IS NULL ORDER BY crisis.id DESC LIMIT 1
    ) AS crisis ON true
"""


def situation() -> Situation:
    return Situation(*db.rows(SITUATION)[0])


def banner(actor: Actor) -> dict[str, Any]:
    now = situation()
    if now.since is None:
        return {}
    sent = Bulletin.objects.filter(sent_at__gte=now.since, entities__contains=[actor.entity_id])
    return {"now": now, "level": now.level and Level(now.level), "message": sent.order_by("id").last()}


def _published() -> list[Bulletin]:
    return list(Bulletin.objects.filter(channels__contains=[Medium.WEB]).order_by("-id")[:SHOWN])


def _minutes() -> Any:
    return Meeting.objects.filter(body=Body.COMMITTEE, status=MeetingStatus.CLOSED).order_by("-minutes")


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    """An alert is not on it: what the public hears of one is for the spokespeople to say (art. 67)."""
    context = {"situation": situation(), "bulletins": _published(), "meetings": _minutes()[:SHOWN]}
    return render(request, "crisis/service.html", context)


@require_safe
def as_json(request: HttpRequest) -> JsonResponse:
    today, now = state.current(), situation()
    return JsonResponse(
        {
            "service": "suspended" if today.is_suspended else "open" if today.is_open else "closed",
            "business_date": today.date,
            "closes_at": today.timetable.closes_at if today.is_open else None,
            "contingency": now.contingency is not None,
            "suspended_since": now.crisis_since,
            "return_date": today.return_on,
            "messages": [{"sent_at": b.sent_at, "spanish": b.spanish, "english": b.english} for b in _published()],
        }
    )


@require_safe
def minutes(request: HttpRequest, number: str) -> FileResponse:
    """Art. 55.b: the committee's are public. Every other document of a meeting is filed as reserved."""
    try:
        meeting = _minutes().filter(minutes=Number("").parse(number)).first()
    except Refusal:
        meeting = None
    if meeting is None:
        raise Http404
    file = Filing.objects.get(**subjects.columns(meeting.as_subject), reserved=False).attachment
    return FileResponse(io.BytesIO(file.content), as_attachment=True, filename=file.name, content_type=file.media_type)
