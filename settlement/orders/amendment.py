"""Amending an accepted order. DFV-56 art. 4.8.d.i allows six fields, all about whose it is and who pays."""

from copy import copy
from functools import cached_property
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from dcv import hooks
from dcv.access import SYSTEMS, makers
from dcv.actions.base import register
from dcv.actions.results import Done, Edit
from dcv.audit import trail
from dcv.fields import AccountCode, Choice, Code, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import account_named
from depositors.accounts.models import Account, AccountKind
from depositors.entities.models import Entity
from depositors.identity import Document, clean_document
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify, supervisors
from settlement.engine import runner
from settlement.orders import events
from settlement.orders.changes import OnOrder, may_annul
from settlement.orders.controls import may_trade
from settlement.orders.intake import Desk
from settlement.orders.models import Leg, OrderKind


class Side(models.TextChoices):
    SELLER = "seller", _("Seller")
    BUYER = "buyer", _("Buyer")


@register
class Amend(OnOrder):
    name = "order.amend"
    title = _("Amend an order")
    sentence = _("Amend one side of order {order} ({side}): {reason}")
    help = _("Only the account, its holder, its depositor and the agents may change, and only before it settles.")
    who = makers(*SYSTEMS)
    side = Choice(_("Side"), Side)
    reason = Text(_("Reason"), longest=500)
    account = AccountCode(_("New account"), help=_("An own or a client account.")).optional().under(_("What changes"))
    document_type = Choice(_("Holder's type of document"), Document).optional()
    document_number = Text(_("Holder's document number"), help=_("Finds the client's account.")).optional()
    depositor = Code(_("Depositor"), help=_("Who keeps that client's account, such as its custodian.")).optional()
    agent = Code(_("Paying or collecting agent")).optional()

    def authorize(self) -> None:
        order, me = self.order, self.actor.entity_id
        is_ours = (
            order.sender_id == me if order.leg == Leg.RETURN else may_annul(order, entity_id=me, kind=self.actor.kind)
        )
        if order.kind == OrderKind.TRANSFER or not is_ours:
            raise Refusal("forbidden", "Only the system that sent an order may amend it.", at="order")

    @cached_property
    def desk(self) -> Desk:
        return Desk([])

    @property
    def delivers(self) -> bool:
        """In a return, the seller is still whoever sold at the start."""
        return (self.side == Side.SELLER) != (self.order.leg == Leg.RETURN)

    @cached_property
    def current(self) -> Account:
        return self.order.from_account if self.delivers else self.order.to_account

    def new_account(self) -> Account:
        """The account named, or else the one that the holder and the depositor point to."""
        if bool(self.document_type) != bool(self.document_number):
            raise Refusal("invalid", "Give both the type and the number of the document.", at="document_number")
        document = self.current.document
        if self.document_type and self.document_number:
            document = (self.document_type, clean_document(self.document_type, self.document_number))
        if self.account:
            account = account_named(self.account, at="account")
            if (self.document_number and account.document != document) or self.depositor not in (
                None,
                account.entity.code,
            ):
                raise Refusal("invalid", "That account does not have this holder and depositor.", at="account")
            return account
        if not self.document_number and not self.depositor:
            return self.current
        found = Account.objects.filter(
            entity__code=self.depositor or self.current.entity.code,
            kind=AccountKind.CLIENT,
            closed_on=None,
            document_type=document[0],
            document_number=document[1],
        ).first()
        if found is None:
            raise Refusal("invalid", "That depositor keeps no account for this holder.", at="document_number")
        return found

    @cached_property
    def changes(self) -> dict[str, Any]:
        order, account = self.order, self.new_account()
        if order.leg != Leg.RETURN:
            may_trade(account, self.desk, at="account", cleared=self.desk.is_cleared(order))
        elif account != self.current:
            raise Refusal("invalid", "A return goes back where it came from. Only its agents change.", at="account")
        if account != self.current and account.pk in (order.from_account_id, order.to_account_id):
            raise Refusal("invalid", "The two accounts must differ.", at="account")
        if account != self.current and order.security is None:
            raise Refusal("invalid", "This order moves no securities.", at="account")
        moves_depositor = account.entity_id != self.current.entity_id
        same_holder = account.document == self.current.document
        # Art. 4.8.d.iii: an amendment never makes a stranger party to the trade.
        if moves_depositor and not (account.is_client and (same_holder or account.entity.is_custodian)):
            raise Refusal(
                "invalid",
                "An order passes to another depositor only for the same holder, or for a custodian's client.",
                at="account",
            )
        account_field, party_field = ("from_account", "deliverer") if self.delivers else ("to_account", "receiver")
        cash_field = "payer" if self.delivers == order.deliverer_pays else "payee"
        wanted: dict[str, Any] = {account_field: account, party_field: account.entity}
        if self.agent and not order.amount:
            raise Refusal("invalid", "This order moves no cash.", at="agent")
        if order.amount and (self.agent or moves_depositor):
            wanted[cash_field] = Entity.objects.get(pk=self.desk.cash_holder(account.entity, self.agent, at="agent"))
        return {name: value for name, value in wanted.items() if getattr(order, name) != value}

    def check(self) -> None:
        super().check()
        hooks.run("BEFORE_ORDER_CHANGES", self.order)
        if not self.changes:
            raise Refusal("invalid", "This would change nothing.")
        amended = copy(self.order)
        for name, value in self.changes.items():
            setattr(amended, name, value)
        hooks.run("BEFORE_AMENDMENT", amended, self.desk, ("account", "account"))
        if self.order.operation_id and (party := self.changes.get("deliverer") or self.changes.get("receiver")):
            hooks.run("BEFORE_CHANGE_OF_PARTY", self.order, party)

    def edit(self) -> Edit:
        return Edit(self.order, **self.changes)

    def run(self) -> Done:
        order, earlier, sender = self.order, self.order.concerned, self.actor.entity_code
        done = self.edit().save()
        if order.operation_id:
            hooks.run("AFTER_AMENDMENT", order)
        side = Phrase("{side}", side=Side(self.side))
        trail.record([events.event(events.AMENDED, order, also=earlier, data={"side": side.to_json()})])
        text = Phrase(
            "{sender} amended one side of order {number} ({side}).", sender=sender, number=order.pk, side=side
        )
        parting = Phrase(
            "{sender} amended order {number}, and you are no longer a party to it.", sender=sender, number=order.pk
        )
        notify(
            [
                Letter([*order.concerned, *supervisors()], Topic.ORDER, text, order.as_subject),
                Letter(set(earlier) - set(order.concerned), Topic.ORDER, parting),
            ]
        )
        runner.wake()
        return done
