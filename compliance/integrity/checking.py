"""Running the verification after each close and on request, and keeping its result."""

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from compliance.integrity import chain
from compliance.integrity.models import Stream, Verdict, Verification
from compliance.integrity.verify import verify
from dcv import celery, clock, locks, signing
from dcv.access import OVERSEERS, Kind, Role, who
from dcv.actions.base import Action, register
from dcv.actions.results import Done
from dcv.audit import trail
from dcv.phrases import Phrase
from depositors.entities.lookup import operator_id
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify, supervisors

CHECKED = trail.declare("books.verified", _("{what}"))


def ask(by: str = "") -> Verification:
    """One that is already waiting serves."""
    celery.wake("verify")
    waiting = Verification.objects.filter(status=Verdict.WAITING).first()
    return waiting or Verification.objects.create(asked_at=clock.now(), asked_by=by)


def after_close() -> None:
    """Never the one that is waiting: that may have begun before this seal."""
    Verification.objects.create(asked_at=clock.now())
    celery.wake("verify")


def run_due() -> int:
    """One run answers all that were asked for before it began."""
    waiting = Verification.objects.filter(status=Verdict.WAITING).order_by("id")
    if not waiting.exists():
        return 0
    with locks.if_free(locks.VERIFICATION) as is_ours:
        if not is_ours or not (asked := list(waiting)):
            return 0
        chain.extend()
        result = verify(signing.trusted())
        text = Phrase("The books and the trail are intact.")
        if result.faults:
            text = Phrase("The verification of the books failed. {fault}", fault=result.faults[0])
        with transaction.atomic():
            Verification.objects.filter(pk__in=[each.pk for each in asked]).update(
                status=Verdict.BROKEN if result.faults else Verdict.INTACT,
                ended_at=clock.now(),
                sealed_through=result.sealed_through,
                postings=result.counts[Stream.LEDGER],
                events=result.counts[Stream.TRAIL],
                faults=[fault.to_json() for fault in result.faults],
            )
            about = asked[-1].as_subject
            trail.record([trail.event(CHECKED, entities=[operator_id()], subject=about, data={"what": text.to_json()})])
            notify([Letter([operator_id(), *supervisors()] if result.faults else [], Topic.INTEGRITY, text, about)])
    return len(asked)


@register
class Verify(Action):
    """It needs no checker: it only reads."""

    name = "books.verify"
    title = _("Verify the books now")
    sentence = _("Verify the chain, the seals and the books")
    help = _("It runs in the background, while work goes on. It also runs by itself after each close.")
    who = who(OVERSEERS, [Role.AUDITOR]) | who([Kind.OPERATOR], [Role.MAKER, Role.CHECKER])
    checker_role = None
    concurrent = True

    def run(self) -> Done:
        return Done(ask(self.actor.name).as_subject)
