"""The list of accounts."""

from typing import Any, ClassVar

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from dcv.access import HOLDERS, OVERSEERS, Role, readers, who
from dcv.fields import AccountCode, Choice, Code, Date, Percent, Status, Text
from dcv.portal.filters import Filters, by_code
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.accounts.lookup import in_sight
from depositors.accounts.models import Account, AccountKind, AccountStatus, Mandate, TaxStatus
from depositors.identity import Document, document_matches, name_matches
from depositors.users.grants import people_on


class AccountFilters(Filters):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=AccountKind.choices)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=AccountStatus.choices, method="by_status")
    entity = by_code("entity__code", _("Entity"))

    def by_status(self, accounts: QuerySet[Account], name: str, value: str) -> QuerySet[Account]:
        return accounts.filter(closed_on__isnull=value == AccountStatus.OPEN)


@register
class Accounts(Listing):
    name = "accounts"
    title = _("Accounts")
    singular = _("Account")
    icon = "address-book"
    who = readers(*HOLDERS, *OVERSEERS) | who(HOLDERS, [Role.ADMIN])
    model = Account
    filters = AccountFilters
    search = ("code", "holder", "portfolio", "document_number")
    order = ("code",)
    empty = _("There is no account that you may see. A local administrator grants access to each.")
    actions: ClassVar[tuple[str, ...]] = ("account.open", "account.open_portfolio")
    template = "depositors/account.html"
    columns: ClassVar[tuple[Column, ...]] = (
        Column("code", AccountCode(_("Account")), sort="code"),
        Column("entity", Code(_("Entity")), "entity.code", page=False),
        Column("holder", Text(_("Holder")), sort="holder", wrap=True),
        Column("portfolio", Text(_("Portfolio")), page=False),
        Column("kind", Choice(_("Kind"), AccountKind), sort="kind"),
        Column("document_type", Choice(_("Type of document"), Document)),
        Column("document_number", Text(_("Document number")), sort="document_number"),
        Column("mandate", Choice(_("Mandate"), Mandate), page=False),
        Column("mandate_reference", Text(_("Mandate's reference")), page=False),
        Column("mandate_until", Date(_("Mandate valid until")), page=False),
        Column("tax_status", Choice(_("Tax status"), TaxStatus), page=False),
        Column("withholding", Percent(_("Withholding rate")), page=False),
        Column("opened_on", Date(_("Opened on")), sort="opened_on"),
        Column("status", Status(_("Status"), AccountStatus)),
    )

    def matching(self, text: str) -> Q:
        return super().matching(text) | document_matches(text) | name_matches(text)

    def rows(self) -> QuerySet[Account]:
        return Account.objects.filter(in_sight(self.actor, account="id")).select_related("entity")

    def caption(self, row: Account) -> str:
        return f"{row.holder} · {row.portfolio or row.get_kind_display()}"

    def context(self, row: Account) -> dict[str, Any]:
        return {"people": people_on(row) if self.actor.role in (Role.ADMIN, Role.AUDITOR) else None}

    def offers(self, row: Account) -> list[Offer]:
        if row.closed_on or row.entity_id != self.actor.entity_id or not self.actor.operates([row.pk]):
            return []
        account = {"account": row.code}
        offers = [Offer("transfer.deliver", {"from": row.code}), Offer("transfer.receive", {"to": row.code})]
        offers += [Offer("pledge.create", {"from": row.code}), Offer("user.grant", account)]
        offers += [Offer("account.update", account)] if row.is_client else []
        return offers + ([] if row.code == row.entity.code else [Offer("account.close", account)])
