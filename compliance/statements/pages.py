"""The menu's way to a statement: the accounts, each leading to its own."""

from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from dcv.portal.listing import register
from depositors.accounts.models import Account
from depositors.accounts.pages import Accounts
from settlement.ledger.pages import BOOK_READERS


@register
class Statements(Accounts):
    name = "statements"
    title = _("Statements")
    icon = "file-text"
    who = BOOK_READERS
    actions = ()
    template = ""
    columns = tuple(
        c for c in Accounts.columns if c.key in ("code", "entity", "holder", "kind", "document_number", "status")
    )

    def link(self, row: Account) -> str:
        return f"{reverse('statement')}?{urlencode({'account': row.code})}"
