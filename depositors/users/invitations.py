"""The e-mailed link with which a person sets their own password. It is signed, and never stored."""

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.db import transaction
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from dcv import clock, mail
from dcv.celery import wake
from depositors.users.models import User


def link(user: User) -> str:
    """Good until it expires, or the user's password or e-mail changes."""
    number = urlsafe_base64_encode(str(user.pk).encode())
    return settings.BASE_URL + reverse("set-password", args=[number, default_token_generator.make_token(user)])


def invite(user: User) -> None:
    user.invitation_due, user.invited_at = True, clock.now()
    user.save(update_fields=["invitation_due", "invited_at"])
    wake("invitations")


def send_due() -> None:
    for pk in list(User.objects.filter(invitation_due=True).values_list("pk", flat=True)):
        with transaction.atomic():
            due = User.objects.select_for_update(skip_locked=True, no_key=True).filter(pk=pk, invitation_due=True)
            for user in due:
                context = {"person": user, "link": link(user), "days": settings.PASSWORD_RESET_TIMEOUT // 86400}
                if mail.send(to=user.email, template="depositors/mail/invitation.txt", context=context):
                    User.objects.filter(pk=pk).update(invitation_due=False)
