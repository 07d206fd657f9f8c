"""Finding a person by identity document, across all depositors."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from dcv.access import OVERSEERS, readers
from dcv.fields import Choice, Text
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.accounts.models import Account
from depositors.identity import Document, document_matches, name_matches


@register
class Holders(Listing):
    """One row for each document, which is the first account opened with it."""

    name = "holders"
    title = _("Find a holder")
    singular = _("Holder")
    icon = "user-search"
    who = readers(*OVERSEERS)
    model = Account
    search = ("holder",)
    search_hint = _("Document or name")
    order = ("holder", "id")
    empty = _("There is no account yet.")
    template = "collateral/holder.html"
    columns = (
        Column("holder", Text(_("Holder")), sort="holder", wrap=True),
        Column("document_type", Choice(_("Type of document"), Document)),
        Column("document_number", Text(_("Document number")), sort="document_number"),
        Column("accounts", Text(_("Open accounts")), lambda row: ", ".join(map(str, row.open)), wrap=True),
    )

    def rows(self) -> QuerySet[Account]:
        return Account.objects.filter(~Exists(self.twins().filter(pk__lt=OuterRef("pk"))))

    def twins(self) -> QuerySet[Account]:
        return Account.objects.filter(
            document_type=OuterRef("document_type"), document_number=OuterRef("document_number")
        )

    def matching(self, text: str) -> Q:
        return document_matches(text) | Q(Exists(self.twins().filter(name_matches(text))))

    def prepare(self, rows: Sequence[Any]) -> None:
        accounts = defaultdict(list)
        same = Account.objects.filter(document_number__in=[row.document_number for row in rows])
        for account in same.select_related("entity").order_by("code"):
            accounts[account.document].append(account)
        for row in rows:
            row.all = accounts[row.document]
            row.open = [account for account in row.all if not account.closed_on]

    def offers(self, row: Account) -> list[Offer]:
        return [Offer("measure.register", {"document_type": row.document_type, "document_number": row.document_number})]
