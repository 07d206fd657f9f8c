"""Confirming, rejecting and withdrawing a request (DFV-56 art. 4.7.iii.f and 5)."""

from dataclasses import replace
from functools import cached_property

from django.utils.translation import gettext_lazy as _

from dcv import clock, subjects
from dcv.access import ADMINISTRATORS, EVERYONE, Kind, Role, who
from dcv.actions import queries
from dcv.actions.base import ACTIONS, Action, register
from dcv.actions.models import Request, RequestStatus
from dcv.actions.results import Done
from dcv.audit import trail
from dcv.audit.models import Outcome
from dcv.fields import Number, Text
from dcv.refusals import Refusal

CHECKERS = ADMINISTRATORS | who(set(Kind) - {Kind.SUPERVISOR}, [Role.CHECKER])


def revive(request: Request) -> Action:
    """The stored call, as its maker would make it now. Only the maker's role is not looked at again."""
    if request.action not in ACTIONS:
        raise Refusal("invalid", "This kind of request is no longer offered. Reject it.")
    sender = request.credential or request.maker
    if sender is None or not sender.is_active:
        raise Refusal("maker_locked", "Whoever entered this request has since lost access. Reject it.")
    if request.maker and sender is request.maker:
        # In memory only: a maker who has become an auditor must not gain an auditor's sight of all accounts.
        request.maker.role = Role.ADMIN if request.checker_role == Role.ADMIN else Role.MAKER
    call = ACTIONS[request.action](sender.as_actor(), request.input)
    call.request_id, call.sender_reference = request.pk, request.reference
    return call


class Decision(Action):
    checker_role = None
    batched = True
    number = Number(_("Request"), key="request", lookup="requests")

    @cached_property
    def request(self) -> Request:
        found = Request.objects.filter(pk=self.number).first()
        if found is None or not (found.entity_id == self.actor.entity_id or self.actor.kind == Kind.OPERATOR):
            raise Refusal("forbidden", "Your entity has no such request.", at="request")
        self.request_id = found.pk
        return found

    def check(self) -> None:
        if not self.request.is_pending:
            raise Refusal(
                "not_pending",
                "This request no longer awaits a decision. Its status is: {status}.",
                status=RequestStatus(self.request.status),
            )

    def conclude(self, status: RequestStatus, done: Done, **values: object) -> Done:
        changes = {"status": status, "decided_at": clock.now(), **subjects.columns(done.subject), **values}
        for name, value in changes.items():
            setattr(self.request, name, value)
        self.request.save(update_fields=list(changes))
        return replace(done, decided=self.request)


class CheckersDecision(Decision):
    who = CHECKERS

    def authorize(self) -> None:
        request = self.request
        if not queries.in_charge_of(self.actor).filter(pk=request.pk).exists():
            raise Refusal("forbidden", "Your role does not decide this request.")
        if request.concerns_id == self.actor.user_id:
            raise Refusal("forbidden", "Nobody decides a change to their own user.")
        if request.maker_id == self.actor.user_id:
            raise Refusal("same_user", "Whoever entered a request never confirms or rejects it.")

    def accounts(self) -> list[int]:
        return self.request.accounts


@register
class Confirm(CheckersDecision):
    name = "request.confirm"
    title = _("Confirm a request")
    sentence = _("Confirm request {request}")

    def run(self) -> Done:
        call = revive(self.request)
        [result] = call.run_batch([call])
        if isinstance(result, Refusal):
            raise result
        return self.conclude(RequestStatus.CONFIRMED, result, checker_id=self.actor.user_id)


@register
class Reject(CheckersDecision):
    name = "request.reject"
    title = _("Reject a request")
    sentence = _("Reject request {request}: {reason}")
    reason = Text(_("Reason for rejecting"), longest=500)

    def run(self) -> Done:
        done = Done(after={"reason": self.reason})
        return self.conclude(RequestStatus.REJECTED, done, checker_id=self.actor.user_id, reason=self.reason)


@register
class Withdraw(Decision):
    name = "request.withdraw"
    title = _("Withdraw a request")
    sentence = _("Withdraw request {request}")
    who = EVERYONE

    def authorize(self) -> None:
        request, actor = self.request, self.actor
        if request.credential_id != actor.credential_id or (actor.user_id and request.maker_id != actor.user_id):
            raise Refusal("forbidden", "Only whoever entered a request may withdraw it.")

    def run(self) -> Done:
        return self.conclude(RequestStatus.WITHDRAWN, Done())


def withdraw_all(entity_id: int) -> None:
    """Withdraw the pending requests of an entity that has nobody left to decide them."""
    pending = Request.objects.filter(entity_id=entity_id, status=RequestStatus.PENDING)
    trail.record(
        [trail.event(r.action, Outcome.WITHDRAWN, entities=[entity_id], request_id=r.pk, data=r.input) for r in pending]
    )
    pending.update(status=RequestStatus.WITHDRAWN, decided_at=clock.now())
