"""Making and checking bearer tokens. A secret has 256 random bits, so a fast hash is enough."""

import hashlib
import hmac
import re
import secrets
from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from dcv import clock
from dcv.access import Actor, Channel
from dcv.audit import trail
from dcv.audit.models import Outcome
from dcv.monitoring import rates
from dcv.refusals import Refusal
from depositors.credentials.models import Credential

TOKEN = re.compile(r"dcv_([0-9a-f]{12})_[A-Za-z0-9_-]{43}")
USE_RECORDED_EVERY = timedelta(minutes=1)
USED = trail.declare("credential.used", _("Call the API with a credential"))


def new_key() -> str:
    return secrets.token_hex(6)


def new_token(key: str) -> str:
    return f"dcv_{key}_{secrets.token_urlsafe(32)}"


def digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def authenticate(token: str, *, address: str | None = None) -> Actor:
    refusal = Refusal("unauthenticated", "The credential is unknown, wrong or revoked.")
    parts = TOKEN.fullmatch(token)
    credential = Credential.objects.select_related("entity").filter(key=parts[1]).first() if parts else None
    is_right = credential and hmac.compare_digest(credential.secret_hash, digest(token)) and credential.is_active
    if not is_right:
        rates.count("stranger", address)
    if credential is None:
        trail.turn_away_stranger(USED, refusal, channel=Channel.API, address=address)
        raise refusal
    actor = credential.as_actor(address=address)
    if not is_right:
        trail.record([trail.event(USED, Outcome.REFUSED, actor=actor, subject=credential.as_subject, refusal=refusal)])
        raise refusal
    now = clock.now()
    if credential.last_used_at is None or now - credential.last_used_at > USE_RECORDED_EVERY:
        Credential.objects.filter(pk=credential.pk).update(last_used_at=now)
    return actor
