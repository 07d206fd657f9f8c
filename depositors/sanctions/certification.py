"""The yearly certification of DFV-56 art. 9.22: one in each calendar year after the one of joining."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv import hooks
from dcv.access import Actor, Kind, makers
from dcv.actions.base import register
from dcv.actions.results import Done, Edit
from dcv.attachments.filing import WithAttachment, attached
from dcv.audit import trail
from dcv.fields import Flag, Number, Prose, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.entities.lookup import operator_id
from depositors.entities.models import Entity, EntityStatus
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, announce, notify
from depositors.sanctions.breaches import open_case
from depositors.sanctions.models import Certification, CertificationStatus, Obligation

HAPPENED = trail.declare("certification.changed", _("{what}"))
UNDER_CONTRACT = (EntityStatus.ACTIVE, EntityStatus.DISABLED)


def call_due() -> None:
    """At the open. The first of a year asks for that year's, and opens a case for each one missing from the last."""
    year = hooks.provide("business_date").year
    missing = Certification.objects.filter(status=CertificationStatus.DUE, year__lt=year)
    for late in missing.select_related("entity").order_by("id"):
        Edit(late, status=CertificationStatus.OVERDUE).save()
        if late.entity.status in UNDER_CONTRACT:
            facts = Phrase("The certification of {year} was not filed by the end of that year.", year=late.year)
            open_case(late.entity, Obligation.CERTIFICATION, facts, on=late.due_on)
    bound = Entity.objects.filter(kind=Kind.DEPOSITOR, status__in=UNDER_CONTRACT, joined_on__year__lt=year)
    for entity in bound.exclude(certifications__year=year).order_by("id"):
        due = Certification.objects.create(entity=entity, year=year)
        text = Phrase("The certification of compliance for {year} is due by {date}.", year=year, date=due.due_on)
        announce(HAPPENED, due, Topic.SANCTION, text)


@register
class Certify(WithAttachment):
    name = "certification.file"
    title = _("Certify our compliance")
    sentence = _("Certify for {year} our compliance with the contract, signed by {signed_by}")
    help = _("Art. 9.22. Once in each calendar year.")
    who = makers(Kind.DEPOSITOR)
    year = Number(_("Year"))
    signed_by = Text(_("Signed by"))
    complies = Flag(_("We have met every obligation of our contract with the depository"))
    exceptions = Prose(_("Obligations not met"), help=_("Only if the box above is not ticked.")).otherwise("")
    attachment = attached(_("Signed certification"), expected=True)

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        signer = Entity.objects.get(pk=actor.entity_id).representative
        return {"year": hooks.provide("business_date").year, "signed_by": signer}

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        unmet = _("Certify for {year} that some obligations were not met, signed by {signed_by}")
        return cls.sentence if stored.get("complies") else unmet

    def check(self) -> None:
        existing = Certification.objects.filter(entity_id=self.actor.entity_id, year=min(self.year, 9999)).first()
        if existing is None and self.year != hooks.provide("business_date").year:
            raise Refusal("invalid", "No certification is due for that year.", at="year")
        if existing and existing.status == CertificationStatus.FILED:
            raise Refusal("duplicate", "That year's certification is already filed.", at="year")
        if not self.complies and not self.exceptions:
            raise Refusal("invalid", "Tick the box above, or say which obligations were not met.", at="exceptions")
        if self.complies and self.exceptions:
            raise Refusal("invalid", "This contradicts the box above.", at="exceptions")

    def run(self) -> Done:
        row, _new = Certification.objects.get_or_create(entity_id=self.actor.entity_id, year=self.year)
        self.file(row, Phrase("Signed certification"))
        about = {"code": self.actor.entity_code, "year": self.year}
        text = Phrase("{code} certified its compliance for {year}.", **about)
        if self.exceptions:
            text = Phrase("{code} filed its certification for {year}, with obligations not met.", **about)
        notify([Letter([operator_id()], Topic.SANCTION, text, row.as_subject)])
        filed = {"signed_by": self.signed_by, "exceptions": self.exceptions, "filed_on": hooks.provide("business_date")}
        return Edit(row, status=CertificationStatus.FILED, **filed).save()
