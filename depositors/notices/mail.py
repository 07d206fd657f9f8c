"""E-mailing the notices that are due: one message for each entity, however many there are."""

from django.conf import settings
from django.db import transaction
from django.urls import reverse

from dcv import mail
from depositors.entities.models import Entity
from depositors.notices.models import Notice

QUOTED = 50


def send_due() -> None:
    for entity in Entity.objects.filter(pk__in=Notice.objects.filter(mail_due=True).values("entity_id")):
        with transaction.atomic():
            due = entity.notices.filter(mail_due=True).order_by("id").select_for_update(skip_locked=True)
            numbers = list(due.values_list("pk", flat=True))
            context = {
                "entity": entity,
                "notices": list(Notice.objects.filter(pk__in=numbers[:QUOTED]).order_by("id")),
                "total": len(numbers),
                "link": settings.BASE_URL + reverse("notices"),
            }
            if numbers and mail.send(to=entity.email, template="depositors/mail/notices.txt", context=context):
                Notice.objects.filter(pk__in=numbers).update(mail_due=False)
