"""Outgoing mail: to a folder until an SMTP server is named."""

import logging
import secrets
from collections.abc import Sequence

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.template.loader import render_to_string
from django.utils import timezone, translation

logger = logging.getLogger(__name__)


class FolderBackend(BaseEmailBackend):
    """One .eml file a message, in a folder that only its owner reads: invitations are as good as passwords."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        for message in email_messages:
            name = f"{timezone.localtime():%Y%m%d-%H%M%S}-{secrets.token_hex(4)}.eml"
            (settings.HOME.folder("mail") / name).write_bytes(message.message().as_bytes())
        return len(email_messages)


def send(*, to: str, template: str, context: dict[str, object]) -> bool:
    """Send a template, whose first line is its subject, in both languages. False if it must be tried again."""
    parts = []
    for language, _ in settings.LANGUAGES:
        with translation.override(language):
            parts.append(render_to_string(template, context).strip().split("\n", 1))
    subject = "DCV: " + " / ".join(subject for subject, _ in parts)
    try:
        EmailMessage(subject, "\n\n----\n\n".join(body.strip() for _, body in parts) + "\n", to=[to]).send()
    except (OSError, ValueError) as error:  # smtplib's errors are OSErrors; a bad address is a ValueError.
        logger.warning("Mail to %s was not sent and will be tried again: %s", to, error)
        return False
    return True
