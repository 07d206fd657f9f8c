"""The list of machine credentials."""

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from dcv.access import ADMINISTRATORS, AUDITORS, Role
from dcv.fields import Code, Moment, Status, Text
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.credentials.models import Credential, CredentialStatus


@register
class Credentials(Listing):
    name = "credentials"
    title = _("Machine credentials")
    singular = _("Machine credential")
    icon = "key"
    who = ADMINISTRATORS | AUDITORS
    model = Credential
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
