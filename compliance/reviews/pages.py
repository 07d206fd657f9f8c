"""The list of reviews."""

from typing import Any

import django_filters
from django.db.models import Count, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from compliance.reviews.models import Review, ReviewStatus
from dcv import fields
from dcv.access import AUDITORS, Actor, Kind
from dcv.audit.models import Event
from dcv.fields import Code, Date, Moment, Number, Status, Text
from dcv.portal.filters import Filters, by_code
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, Offer, register


class ReviewFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=ReviewStatus.choices)
    entity = by_code("entity__code", _("Entity"))


@register
class Reviews(Listing):
    name = "reviews"
    title = _("Reviews")
    singular = _("Review")
    icon = "clipboard-check"
    who = AUDITORS
    model = Review
    filters = ReviewFilters
    search = ("title", "conclusion")
    empty = _("There is no review yet. Open one to record what you examine and find.")
    actions = ("review.open",)
    template = "compliance/review.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("subject", Text(_("Subject")), "title", wrap=True),
        Column("entity", Code(_("Entity")), "entity.code"),
        Column("start", Date(_("From")), sort="start"),
        Column("end", Date(_("Until"))),
        Column("findings", fields.Count(_("Findings")), "found"),
        Column("conclusion", Text(_("Conclusion")), page=False),
        Column("concluded_by", Text(_("Concluded by")), "concluded_by.username", page=False),
        Column("signed_by", Text(_("Signed off by")), "signed_by.username", page=False),
        Column("signed_at", Moment(_("Signed off at")), page=False),
        Column("status", Status(_("Status"), ReviewStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Review]:
        """Its own entity's. A supervisor also reads everyone's, once they are signed off."""
        seen = Q(entity=self.actor.entity_id) | Q(
            status__in=[ReviewStatus.SIGNED] * (self.actor.kind == Kind.SUPERVISOR)
        )
        return Review.objects.filter(seen).select_related("entity", "concluded_by", "signed_by")

    def prepare(self, rows: Any) -> None:
        counts = dict(
            Review.objects.filter(pk__in=[row.pk for row in rows]).values_list("pk").annotate(Count("findings"))
        )
        for row in rows:
            row.found = counts[row.pk]

    def caption(self, row: Review) -> str:
        return row.title

    def offers(self, row: Review) -> list[Offer]:
        names = {
            ReviewStatus.OPEN: ["add_finding", "conclude"],
            ReviewStatus.CONCLUDED: ["sign_off"] * (row.concluded_by_id != self.actor.user_id) + ["send_back"],
        }
        return [Offer(f"review.{name}", {"review": row.pk}) for name in names.get(ReviewStatus(row.status), [])]


TO_SIGN = Panel(AUDITORS, _("Reviews that await sign-off"), "reviews", "status=concluded")


def offers(row: object, actor: Actor) -> list[Offer]:
    """On an event's page."""
    if isinstance(row, Event) and Review.objects.filter(entity=actor.entity_id, status=ReviewStatus.OPEN).exists():
        return [Offer("review.add_finding", {"event": row.pk})]
    return []
