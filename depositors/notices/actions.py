"""Marking notices as read."""

from django.db.models import Max
from django.utils.translation import gettext_lazy as _

from dcv.access import PEOPLE
from dcv.actions.base import Action, register
from dcv.actions.results import Done
from dcv.fields import Number
from dcv.subjects import Subject
from depositors.notices.models import Notice
from depositors.users.models import User


@register
class MarkRead(Action):
    name = "notice.read"
    title = _("Mark notices as read")
    sentence = _("Mark the notices up to {through} as read")
    who = PEOPLE
    # It changes only what the caller is shown.
    checker_role = None
    concurrent = True
    through = Number(_("Up to notice"))

    def run(self) -> Done:
        notices = Notice.objects.filter(entity_id=self.actor.entity_id, pk__lte=self.through)
        last = notices.aggregate(last=Max("pk", default=0))["last"]
        User.objects.filter(username=self.actor.name, notices_read_through__lt=last).update(notices_read_through=last)
        return Done(Subject("notices", ""))
