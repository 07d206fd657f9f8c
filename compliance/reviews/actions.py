"""An auditor's review. Its four eyes are two auditors': the entity's checkers are among those reviewed."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from compliance import months
from compliance.reviews.models import Review, ReviewStatus, Severity
from dcv import clock
from dcv.access import AUDITORS, Actor, Role
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Fact, created
from dcv.attachments.letters import Page, language_field, long_date, write
from dcv.audit import timeline
from dcv.calendar import ONE_DAY
from dcv.fields import Choice, Date, Number, Prose, Text
from dcv.phrases import Phrase, show_minute
from dcv.refusals import Refusal
from depositors.users.models import User


class ByAuditor(Action):
    who = AUDITORS
    checker_role = None


@register
class Open(ByAuditor):
    name = "review.open"
    title = _("Open a review")
    sentence = _("Open a review of {start} to {end}: {subject}")
    help = _("One auditor concludes it, and another signs it off.")
    subject = Text(_("Subject"))
    start = Date(_("From")).under(_("The period reviewed"))
    end = Date(_("Until"))
    scope = Prose(_("Scope")).otherwise("")

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        month = (clock.today().replace(day=1) - ONE_DAY).replace(day=1)
        return {"start": month, "end": months.last_day(month)}

    def check(self) -> None:
        if self.end < self.start:
            raise Refusal("invalid", "The last date cannot be before the first.", at="end")
        if self.end > clock.today():
            raise Refusal("invalid", "This cannot be in the future.", at="end")

    def run(self) -> Done:
        terms = {
            "entity_id": self.actor.entity_id,
            "title": self.subject,
            "start": self.start,
            "end": self.end,
            "scope": self.scope,
        }
        # A second click opens no second review.
        same = Review.objects.filter(**terms, status=ReviewStatus.OPEN).first()
        return created(same or Review.objects.create(**terms), "title", "start", "end")


class OnReview(ByAuditor):
    needs = ReviewStatus.OPEN
    number = Number(_("Review"), key="review", lookup="reviews")

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {
            "review": Review.objects.filter(entity=actor.entity_id, status=cls.needs)
            .values_list("pk", flat=True)
            .last()
        }

    @cached_property
    def review(self) -> Review:
        return Review.objects.get(pk=self.number)

    def authorize(self) -> None:
        if not Review.objects.filter(pk=self.number, entity=self.actor.entity_id).exists():
            raise Refusal("forbidden", "Your entity has no such review.", at="review")

    def check(self) -> None:
        if self.review.status != self.needs:
            status = ReviewStatus(self.review.status)
            raise Refusal("not_pending", "Not while the review's status is: {status}.", at="review", status=status)


@register
class AddFinding(OnReview):
    name = "review.add_finding"
    title = _("Add a finding")
    sentence = _("Add a finding to review {review}: {finding}")
    help = _("It cannot be changed afterwards. To correct one, add another.")
    severity = Choice(_("Severity"), Severity)
    event = Number(_("Event"), lookup="audit", help=_("The one in the trail that shows it.")).optional()
    finding = Prose(_("What was found"))
    recommendation = Prose(_("Recommendation")).otherwise("")

    def check(self) -> None:
        super().check()
        if self.event is not None and not timeline.visible(self.actor).filter(pk=self.event).exists():
            raise Refusal("invalid", "You can see no such event.", at="event")

    def run(self) -> Done:
        what = {
            "severity": self.severity,
            "event_id": self.event,
            "text": self.finding,
            "recommendation": self.recommendation,
        }
        self.review.findings.get_or_create(**what, defaults={"author": self.actor.name, "at": clock.now()})
        return Done(self.review.as_subject)


@register
class Conclude(OnReview):
    name = "review.conclude"
    title = _("Conclude the review")
    sentence = _("Conclude review {review}: {conclusion}")
    help = _("It then takes no more findings, and awaits another auditor's sign-off.")
    conclusion = Prose(_("Conclusion"))

    def warnings(self) -> list[str]:
        others = User.objects.filter(entity=self.actor.entity_id, role=Role.AUDITOR, is_active=True)
        text = gettext("Your entity has no other auditor to sign it off. A local administrator can invite one.")
        return [] if others.exclude(pk=self.actor.user_id or 0).exists() else [text]

    def run(self) -> Done:
        Edit(self.review, concluded_by_id=self.actor.user_id).save()
        return Edit(self.review, status=ReviewStatus.CONCLUDED, conclusion=self.conclusion).save()


@register
class SendBack(OnReview):
    name = "review.send_back"
    title = _("Reopen the review")
    sentence = _("Reopen review {review}: {reason}")
    needs = ReviewStatus.CONCLUDED
    reason = Text(_("Reason"), longest=500)

    def edit(self) -> Edit:
        return Edit(self.review, status=ReviewStatus.OPEN, conclusion="")


def report(review: Review, reader: Actor) -> Page:
    body = [f"{gettext('Scope')}: {review.scope}"] * bool(review.scope)
    body.append(f"{gettext('Findings')}: {review.findings.count()}")
    for place, finding in enumerate(review.findings.all(), 1):
        lines = [f"{place}. {gettext('Severity')}: {finding.get_severity_display()}", finding.text]
        if event := finding.event:
            line = timeline.Line(event, reader)
            lines.append(f"{gettext('Event')} {event.pk} · {show_minute(event.at)} · {line.who} · {line.sentence}")
        body.append(
            "\n".join(lines + [f"{gettext('Recommendation')}: {finding.recommendation}"] * bool(finding.recommendation))
        )
    body.append(f"{gettext('Conclusion')}: {review.conclusion}")
    people = ((gettext("Concluded by"), review.concluded_by), (gettext("Signed off by"), review.signed_by))
    about = f"{gettext('No.')} {review}: {review.title} ({long_date(review.start)} – {long_date(review.end)})"
    return Page([review.entity.name], about, body, signed=[f"{label}: {user.name} ({user})" for label, user in people])


@register
class SignOff(OnReview):
    name = "review.sign_off"
    title = _("Sign off the review")
    sentence = _("Sign off review {review}")
    help = _("Its report is written as a PDF, and nothing in it can change.")
    needs = ReviewStatus.CONCLUDED
    language = language_field()

    def check(self) -> None:
        super().check()
        if self.review.concluded_by_id == self.actor.user_id:
            raise Refusal("same_user", "Whoever concluded a review does not sign it off.")

    def figures(self) -> list[Fact]:
        review = self.review
        return [
            Fact(gettext("Findings"), str(review.findings.count())),
            Fact(gettext("Conclusion"), review.conclusion or "—"),
        ]

    def run(self) -> Done:
        review = self.review
        Edit(review, signed_by_id=self.actor.user_id, signed_at=clock.now()).save()
        write(review, Phrase("Report of a review"), lambda: report(review, self.actor), language=self.language)
        return Edit(review, status=ReviewStatus.SIGNED).save()
