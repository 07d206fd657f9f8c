"""The state of the service: the banner on every page, and the public page that needs no sign-in."""

import io
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Subquery
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from crisis.contingency.models import Contingency
from crisis.governance.members import Body
from crisis.governance.models import Alert, Level, Meeting, MeetingStatus
from crisis.messages.models import Bulletin, Medium
from crisis.suspension.models import Crisis
from dcv import subjects
from dcv.access import Actor
from dcv.attachments.models import Filing
from dcv.fields import Number
from dcv.refusals import Refusal
from settlement.day import state
from settlement.day.models import Parameters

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


def situation() -> Situation:
    """In one query, since every page asks."""
    crises = Crisis.objects.filter(suspension__isnull=False, suspension__resumed_at=None).order_by("-id")
    contingencies, alerts = Contingency.objects.filter(ended_at=None), Alert.objects.filter(ended_at=None)
    parts: dict[str, Any] = {
        "crisis": crises.values("id"),
        "crisis_since": crises.values("suspension__started_at"),
        "contingency": contingencies.values("id"),
        "contingency_since": contingencies.values("started_at"),
        # Red sorts after orange.
        "level": alerts.order_by("-status").values("status"),
        "level_since": alerts.order_by("id").values("raised_at"),
    }
    found = Parameters.objects.values(**{name: Subquery(rows[:1]) for name, rows in parts.items()}).first()
    return Situation(**found or {})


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
