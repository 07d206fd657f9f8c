"""The contact lists of the committee and the three teams (DFV-56 art. 57, 71.1 and annex 4)."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from crisis.governance.members import Body, Member
from crisis.governance.models import Contact
from dcv import clock
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit
from dcv.fields import Choice, Email, Flag, Text

SEAT = ("member", "body", "is_deputy")
DETAILS = ("name", "post", "phone", "email", "backup_email")


@register
class SetContact(Action):
    name = "contact.set"
    title = _("Name a representative")
    sentence = _("{body}: {name} sits for {member}")
    help = _("Annex 4. It replaces whoever holds that seat. Entering it unchanged records that it was checked today.")
    who = makers(Kind.OPERATOR)
    member = Choice(_("Member"), Member)
    body = Choice(_("Body"), Body)
    is_deputy = Flag(_("As the deputy"))
    person = Text(_("Name"), key="name")
    post = Text(_("Job title"))
    phone = Text(_("Telephone"), longest=40)
    email = Email(_("E-mail"))
    backup_email = Email(_("E-mail in the cloud"), help=_("Kept for a crisis alone (art. 72).")).otherwise("")

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        seat = {"member": given.get("member"), "body": given.get("body"), "is_deputy": given.get("is_deputy") == "true"}
        return dict(Contact.objects.filter(**seat).values(*DETAILS).first() or {})

    def edit(self) -> Edit:
        seat = {key: self.values[key] for key in SEAT}
        contact = Contact.objects.filter(**seat).first() or Contact(**seat)
        return Edit(contact, checked_on=clock.today(), **{key: self.values[key] for key in DETAILS})

    def run(self) -> Done:
        Contact.objects.get_or_create(**{key: self.values[key] for key in SEAT})
        return self.edit().save()
