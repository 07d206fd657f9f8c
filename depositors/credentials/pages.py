"""The list of machine credentials."""

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from dcv.access import ADMINISTRATORS, AUDITORS, Role
from dcv.fields import Code, Moment, Status, Text
from dcv.portal.filters import Filters
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.credentials.models import Credential, CredentialStatus

TO_COLLECT = Panel(ADMINISTRATORS, _("Secrets to collect"), "credentials", "uncollected=true")


class CredentialFilters(Filters):
    uncollected = django_filters.BooleanFilter(label=_("Its secret is still to collect"), method="by_secret")

    def by_secret(self, rows: QuerySet[Credential], name: str, value: bool) -> QuerySet[Credential]:
        return rows.filter(Q(secret_hash="", revoked_at=None, entity=self.actor.entity_id, _negated=not value))


@register
class Credentials(Listing):
    name = "credentials"
    title = _("Machine credentials")
    singular = _("Machine credential")
    icon = "key"
    who = ADMINISTRATORS | AUDITORS
    model = Credential
    filters = CredentialFilters
    search = ("key", "name")
    empty = _("There is none. Issue one to let a system of yours call the API.")
    actions = ("credential.issue",)
    template = "depositors/credential.html"
    columns = (
        Column("key", Text(_("Key"))),
        Column("entity", Code(_("Entity")), "entity.code", sort="entity__code"),
        Column("name", Text(_("Name")), sort="name", wrap=True),
        Column("issued_at", Moment(_("Issued")), sort="id"),
        Column("last_used_at", Moment(_("Last used")), sort="last_used_at"),
        Column("status", Status(_("Status"), CredentialStatus)),
    )

    def rows(self) -> QuerySet[Credential]:
        credentials = Credential.objects.select_related("entity", "keeper")
        sees_all = self.actor.oversees and self.actor.role == Role.AUDITOR
        return credentials if sees_all else credentials.filter(entity_id=self.actor.entity_id)

    def caption(self, row: Credential) -> str:
        return row.name

    def offers(self, row: Credential) -> list[Offer]:
        names = ["credential.collect"] if row.status == CredentialStatus.UNCOLLECTED else []
        return [Offer(name, {"credential": row.key}) for name in (*names, "credential.revoke") if not row.revoked_at]
