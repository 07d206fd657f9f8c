"""Disablement, exclusion and readmission (DFV-56 art. 28.2 and 28.3)."""

from collections.abc import Mapping
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv import clock, hooks
from dcv.access import Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Fact, created
from dcv.attachments.filing import AddDocument, WithAttachment, attached, order_attached
from dcv.fields import Date, Flag, Number, Prose, Text
from dcv.phrases import Phrase, show_date
from dcv.refusals import Refusal, invalid
from depositors.accounts.models import AccountKind
from depositors.entities.admission import OnDepositor, unmet_requirements
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify, supervisors
from depositors.sanctions import standing
from depositors.sanctions.models import STANDING, Sanction, SanctionKind, SanctionStatus


def first_day(given: date | None) -> date:
    today: date = hooks.provide("business_date")
    if given and given < today:
        raise Refusal("invalid", "That day has already passed.", at="from")
    return given or today


def takes_effect(day: date) -> Fact:
    is_now = day <= hooks.provide("business_date")
    note = gettext("As soon as it is confirmed") if is_now else gettext("As that day opens")
    if hooks.provide("day").is_suspended:
        note = gettext("Not before the day of return from the crisis")
    return Fact(gettext("Takes effect"), show_date(day), note)


def still_standing(sanctions: QuerySet[Sanction]) -> list[str]:
    text = gettext("Sanction %(number)s (%(kind)s) is in force or to come, and this does not end it.")
    others = sanctions.filter(status__in=STANDING).order_by("id")
    return [text % {"number": other.pk, "kind": other.get_kind_display().lower()} for other in others]


class Impose(OnDepositor, WithAttachment):
    authority = Text(_("Authority"))
    decision = Text(
        _("The authority's decision"), help=_("The number and date of the resolution or letter.")
    ).otherwise("")

    @property
    def starts_on(self) -> date:
        raise NotImplementedError

    def figures(self) -> list[Fact]:
        clients = self.depositor.accounts.filter(kind=AccountKind.CLIENT, closed_on=None).count()
        return [takes_effect(self.starts_on), Fact(gettext("Client accounts that it stops"), str(clients))]

    def warnings(self) -> list[str]:
        return still_standing(self.depositor.sanctions.all()) + super().warnings()

    def imposed(self, sanction: Sanction) -> Done:
        self.file(sanction, Phrase("The authority's order"))
        return created(sanction, "kind", "status", "starts_on", "last_day")


@register
class Disable(Impose):
    name = "depositor.disable"
    title = _("Disable a depositor")
    sentence = _("Disable {entity} through {until}, on notice from {authority}")
    help = _("Art. 28.2 and 29. It starts nothing new, and must still settle what was accepted.")
    start = Date(_("First day"), key="from", help=_("At once, if left empty.")).optional()
    until = Date(_("Last day"), help=_("Leave it empty if the authority set no term.")).optional()
    attachment = order_attached()

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        return cls.sentence if stored.get("until") else _("Disable {entity} with no term, on notice from {authority}")

    @property
    def starts_on(self) -> date:
        return first_day(self.start)

    def check(self) -> None:
        depositor, start = self.depositor, self.starts_on
        if self.until and self.until < start:
            raise Refusal("invalid", "The end cannot be before the start.", at="until")
        same = {"authority__iexact": self.authority, "decision__iexact": self.decision, "last_day": self.until}
        if depositor.sanctions.filter(kind=SanctionKind.DISABLEMENT, status__in=STANDING, starts_on__lte=start, **same):
            raise Refusal("duplicate", "This disablement is already recorded.")

    def run(self) -> Done:
        terms = {"authority": self.authority, "decision": self.decision, "last_day": self.until}
        return self.imposed(
            standing.impose(self.depositor, SanctionKind.DISABLEMENT, starts_on=self.starts_on, **terms)
        )


@register
class Exclude(Impose):
    name = "depositor.exclude"
    title = _("Exclude a depositor")
    sentence = _("Exclude {entity}, on notice from {authority}")
    help = _("Art. 28.3 and 29. It ends the contract, from the business day after the notice. Accepted orders settle.")
    notified_on = Date(_("Notified on"), help=_("Today, if left empty.")).optional()
    at_once = Flag(_("The authority ordered it with immediate effect"))
    attachment = order_attached()

    @property
    def starts_on(self) -> date:
        return standing.exclusion_starts(self.notified_on or clock.today(), at_once=self.at_once)

    def check(self) -> None:
        earlier = standing.standing_exclusion(self.depositor)
        if self.notified_on and self.notified_on > clock.today():
            raise Refusal("invalid", "This cannot be in the future.", at="notified_on")
        if earlier and not earlier.last_day and earlier.starts_on <= self.starts_on:
            raise Refusal("duplicate", "Its exclusion is already recorded.", at="entity")

    def run(self) -> Done:
        terms = {"authority": self.authority, "decision": self.decision, "starts_on": self.starts_on}
        return self.imposed(standing.impose(self.depositor, SanctionKind.EXCLUSION, **terms))


@register
class Readmit(OnDepositor, WithAttachment):
    name = "depositor.readmit"
    title = _("Readmit a depositor")
    sentence = _("Readmit {entity}, under the contract {contract}")
    help = _("Art. 28.3. It meets the requirements of art. 7 again, and keeps its code, accounts and users.")
    start = Date(_("First day"), key="from", help=_("At once, if left empty.")).optional()
    grounds = Prose(_("How the facts were overcome"))
    representative = Text(_("Legal representative"), help=_("Who signed the application.")).under(_("Documents"))
    certificate_date = Date(_("Date of the certificate of existence"), help=_("At most 30 days old."))
    authorisation = Text(_("Authorisation to operate"))
    contract = Text(_("Contract"), help=_("The reference of the signed contract."))
    attachment = attached(_("Evidence"), expected=True)
    on_sebra = Flag(_("It is connected to SEBRA")).under(_("Connection"))
    technically_ready = Flag(_("It meets the technical and operational risk requirements"))

    @cached_property
    def exclusions(self) -> list[Sanction]:
        found = self.depositor.sanctions.filter(kind=SanctionKind.EXCLUSION, status=SanctionStatus.IN_FORCE)
        return list(found.filter(last_day=None).order_by("id"))

    def figures(self) -> list[Fact]:
        return [takes_effect(first_day(self.start))]

    def warnings(self) -> list[str]:
        others = self.depositor.sanctions.exclude(pk__in=[exclusion.pk for exclusion in self.exclusions])
        return still_standing(others) + super().warnings()

    def check(self) -> None:
        if not self.exclusions:
            raise Refusal("not_pending", "It is not excluded, or its readmission is already recorded.", at="entity")
        first_day(self.start)
        if faults := unmet_requirements(self.values):
            raise invalid(faults)

    def run(self) -> Done:
        depositor, start = self.depositor, first_day(self.start)
        Edit(depositor, **{key: self.values[key] for key in ("representative", "authorisation", "contract")}).save()
        for exclusion in self.exclusions:
            is_over = start <= hooks.provide("business_date")
            status = SanctionStatus.ENDED if is_over else exclusion.status
            done = Edit(exclusion, status=status, last_day=max(exclusion.starts_on, start - timedelta(days=1))).save()
            self.file(exclusion, Phrase("Evidence for readmission"))
        text = Phrase("{code} is readmitted from {date}.", code=depositor, date=start)
        notify([Letter([depositor.pk, *supervisors()], Topic.SANCTION, text, done.subject)])
        standing.bring_up_to_date()
        return done


class OnSanction(Action):
    who = makers(Kind.OPERATOR)
    number = Number(_("Sanction"), key="sanction", lookup="sanctions")

    @cached_property
    def sanction(self) -> Sanction:
        if (sanction := Sanction.objects.filter(pk=self.number).first()) is None:
            raise Refusal("invalid", "There is no such sanction.", at="sanction")
        return sanction

    def case(self) -> Sanction:
        return self.sanction

    def figures(self) -> list[Fact]:
        return [Fact(self.sanction.get_kind_display(), self.sanction.entity.name, self.sanction.authority)]


@register
class Lift(OnSanction, WithAttachment):
    name = "sanction.lift"
    title = _("Lift the sanction")
    sentence = _("Lift sanction {sanction}, under {decision}")
    help = _("At once, on the authority's word. An exclusion in force ends only by readmission.")
    decision = Text(_("The authority's decision"))
    attachment = order_attached()

    def check(self) -> None:
        sanction = self.sanction
        if sanction.status not in STANDING:
            raise Refusal("not_pending", "This sanction has already ended.", at="sanction")
        if (sanction.kind, sanction.status) == (SanctionKind.EXCLUSION, SanctionStatus.IN_FORCE):
            raise Refusal("too_late", "The exclusion has ended its contract. Readmit it instead.", at="sanction")

    def run(self) -> Done:
        sanction, done = self.sanction, Edit(self.sanction, status=SanctionStatus.LIFTED).save()
        self.file(sanction, Phrase("Order to lift it"))
        text = Phrase("{kind} of {code}: it was lifted.", kind=SanctionKind(sanction.kind), code=sanction.entity)
        notify([Letter([sanction.entity_id, *supervisors()], Topic.SANCTION, text, done.subject)])
        standing.bring_up_to_date()
        return done


@register
class AttachToSanction(OnSanction, AddDocument):
    name = "sanction.attach"
    sentence = _("Add to sanction {sanction}: {description}")
    leading = ("sanction",)
