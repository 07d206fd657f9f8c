"""Issuing a certificate at a depositor's request, and revoking one."""

import re
import secrets
from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Max
from django.utils import translation
from django.utils.text import slugify
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from collateral.pledges import life
from collateral.pledges.models import Pledge
from compliance.certificates import paper
from compliance.certificates.models import Certificate, CertificateKind, CertificateStatus
from compliance.statements.statement import held_on
from dcv import clock, money
from dcv.access import HOLDERS, Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Fact
from dcv.attachments.filing import file
from dcv.attachments.letters import language_field
from dcv.attachments.upload import keep
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Number, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal, invalid
from depositors.accounts.lookup import in_sight, own_account
from depositors.accounts.models import Account
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.day import state
from settlement.ledger.models import SOURCES, Bucket
from settlement.securities.lookup import security_named
from settlement.securities.models import Security

# Without the letters that are mistaken for digits. Twenty of them are about 99 bits.
ALPHABET, LENGTH = "23456789ABCDEFGHJKMNPQRSTUVWXYZ", 20


def _line(security: Security, bucket: str, nominal: Decimal) -> dict[str, str]:
    about = {"security": security.code, "name": security.name, "isin": security.isin, "unit": security.unit}
    return {**about, "bucket": str(bucket), "nominal": money.plain(nominal)}


class Issue(Action):
    who = makers(*HOLDERS)

    def draft(self) -> Certificate:
        raise NotImplementedError

    def figures(self) -> list[Fact]:
        draft = self.draft()
        lines = [
            f"{line['security']} · {line['bucket']} · {Amount('').show_stored(line['nominal'])}"
            for line in draft.holdings
        ]
        return [Fact(gettext("It will say"), "\n".join([paper.declaration(draft), *lines]))]

    def run(self) -> Done:
        certificate = self.draft()
        certificate.id = Certificate.objects.aggregate(last=Max("id", default=0))["last"] + 1
        certificate.code = "".join(secrets.choice(ALPHABET) for _place in range(LENGTH))
        certificate.issued_at, certificate.addressee = clock.now(), self.values["addressee"]
        with translation.override(self.values["language"]):
            kept = keep(f"{slugify(certificate.get_kind_display())}-{certificate}.pdf", paper.render(certificate))
        certificate.sha256 = kept.sha256
        certificate.save(force_insert=True)
        file(certificate, kept.pk, Phrase("{kind}", kind=CertificateKind(certificate.kind)))
        return Done(certificate.as_subject, after={"kind": certificate.kind, "sha256": kept.sha256})


@register
class CertifyHoldings(Issue):
    name = "certificate.issue"
    title = _("Ask for a certificate")
    sentence = _("{kind} for the account {account}")
    help = _("Art. 3.9. A statement of registration is for rights in securities that are deposited abroad.")
    kind = Choice(_("Kind"), [CertificateKind.DEPOSIT, CertificateKind.REGISTRATION, CertificateKind.RIGHTS]).otherwise(
        CertificateKind.DEPOSIT.value
    )
    code = AccountCode(_("Account"), key="account", lookup="accounts")
    security = Code(
        _("Issue"), lookup="securities", help=_("Needed to exercise rights. Otherwise, every issue if left empty.")
    ).optional()
    date = Date(_("As of"), help=_("Now, if left empty. Otherwise, the end of that day.")).optional()
    addressee = Text(_("Addressed to")).otherwise("")
    purpose = Text(
        _("Purpose"), help=_("To exercise rights, say which, and address it to whom they are against.")
    ).otherwise("")
    language = language_field()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"account": actor.entity_code}

    @cached_property
    def account(self) -> Account:
        return own_account(self.code, self.actor, at="account")

    def accounts(self) -> list[int]:
        return [self.account.pk]

    def draft(self) -> Certificate:
        account, day = self.account, self.date or state.business_date()
        balances = account.balances.exclude(bucket__in=SOURCES).select_related("security")
        if self.security:
            balances = balances.filter(security=security_named(self.security, at="security"))
        if self.kind != CertificateKind.RIGHTS:
            balances = balances.filter(security__foreign_depository__isnull=self.kind == CertificateKind.DEPOSIT)
        held = held_on(balances, day).filter(held__gt=0).order_by("security__matures", "security__code", "id")
        lines = [_line(balance.security, balance.bucket, balance.held) for balance in held]
        about = {"account": account, "entity": account.entity, "holder": account.holder, "purpose": self.purpose}
        return Certificate(kind=self.kind, date=day, lines=lines, **about)

    def check(self) -> None:
        if self.date and not state.current().has_closed(self.date):
            raise Refusal("invalid", "That day has not closed. Leave it empty for the holdings of now.", at="date")
        if self.kind == CertificateKind.RIGHTS:
            self.check_rights()
        if not self.draft().lines:
            raise Refusal("invalid", "The account holds nothing that this kind of certificate covers.", at="account")

    def check_rights(self) -> None:
        if missing := [key for key in ("security", "addressee", "purpose") if not self.values[key]]:
            raise invalid(dict.fromkeys(missing, Phrase("A certificate for exercising rights needs this.")))
        if self.date:
            raise Refusal("invalid", "Rights are certified as they stand now.", at="date")
        if re.search("banco-(de-)?(la-)?republica|banrep", slugify(self.addressee)):
            raise Refusal(
                "invalid", "It is not issued for rights against Banco de la República (art. 3.9).", at="addressee"
            )


@register
class CertifyPledge(Issue):
    name = "certificate.issue_for_pledge"
    title = _("Ask for a certificate of immobilisation")
    sentence = _("Certificate of immobilisation for pledge {pledge}")
    help = _("Art. 25. Only the secured party's depositor asks for it. It lasts as long as the pledge.")
    number = Number(_("Pledge"), key="pledge", lookup="pledges?status=active")
    addressee = Text(_("Addressed to")).otherwise("")
    language = language_field()

    @cached_property
    def pledge(self) -> Pledge:
        if (pledge := life.visible(self.actor).filter(pk=self.number, secured=self.actor.entity_id).first()) is None:
            raise Refusal("forbidden", "Only the secured party's depositor may do this (art. 25).", at="pledge")
        return pledge

    def accounts(self) -> list[int]:
        return [self.pledge.to_account_id]

    def check(self) -> None:
        if not self.pledge.is_active:
            raise Refusal("not_pending", "This pledge has ended.", at="pledge")

    def draft(self) -> Certificate:
        pledge, account = self.pledge, self.pledge.to_account
        lines = [_line(lot.security, Bucket.PLEDGED, lot.nominal) for lot in pledge.lots.filter(nominal__gt=0)]
        about = {"account": account, "entity": pledge.secured, "holder": account.holder, "valid_until": pledge.until}
        return Certificate(
            kind=CertificateKind.IMMOBILISATION.value, pledge=pledge, date=clock.today(), lines=lines, **about
        )


@register
class Revoke(Action):
    name = "certificate.revoke"
    title = _("Revoke the certificate")
    sentence = _("Revoke certificate {certificate}: {reason}")
    help = _("For one that was lost, or issued by mistake. Whoever checks its code is told that it is not in force.")
    who = makers(*HOLDERS, Kind.OPERATOR)
    number = Number(_("Certificate"), key="certificate", lookup="certificates")
    reason = Text(_("Reason"))

    @cached_property
    def certificate(self) -> Certificate:
        if (found := Certificate.objects.filter(in_sight(self.actor), pk=self.number).first()) is None:
            raise Refusal("forbidden", "Your entity has no such certificate.", at="certificate")
        return found

    def accounts(self) -> list[int]:
        account = self.certificate.account_id
        return [] if self.actor.oversees else [account]

    def check(self) -> None:
        if self.certificate.status == CertificateStatus.REVOKED:
            raise Refusal("not_pending", "This would change nothing.", at="certificate")

    def edit(self) -> Edit:
        return Edit(self.certificate, status=CertificateStatus.REVOKED, revocation=self.reason)

    def run(self) -> Done:
        certificate = self.certificate
        text = Phrase("Certificate {number} was revoked.", number=certificate)
        notify([Letter(certificate.owners, Topic.CORRECTION, text, certificate.as_subject)])
        return self.edit().save()
