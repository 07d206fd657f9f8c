"""The trail's events about signing in."""

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from dcv.access import Channel
from dcv.audit import trail
from dcv.audit.models import Outcome
from dcv.portal.middleware import client_address
from dcv.refusals import Refusal
from depositors.users.models import User

SIGN_IN = trail.declare("session.sign_in", _("Sign in"))
SIGN_IN_BY_RECOVERY = trail.declare("session.sign_in_by_recovery", _("Sign in with a recovery code"))
SIGN_IN_TO_DEMO = trail.declare("session.sign_in_to_demo", _("Sign in to the demo at one click"))
SIGN_OUT = trail.declare("session.sign_out", _("Sign out"))
TIMED_OUT = trail.declare("session.timed_out", _("End the session after inactivity"))
PASSWORD_SET = trail.declare("session.password_set", _("Set their own password"))
PASSWORD_LINK = trail.declare("session.password_link", _("Ask for a link to set a new password"))
ENROLLED = trail.declare("session.enrolled", _("Set up their second factor"))
PHONE_DROPPED = trail.declare("session.phone_dropped", _("Replace their authenticator app"))
CODES_RENEWED = trail.declare("session.codes_renewed", _("Renew their recovery codes"))


def record(name: str, request: HttpRequest, user: User, refusal: Refusal | None = None) -> None:
    actor = user.as_actor(channel=Channel.PORTAL, address=client_address(request))
    outcome = Outcome.REFUSED if refusal else Outcome.DONE
    trail.record([trail.event(name, outcome, actor=actor, subject=user.as_subject, refusal=refusal)])


def record_failed_sign_in(request: HttpRequest, username: str, refusal: Refusal) -> None:
    if user := User.objects.filter(username=username).first():
        record(SIGN_IN, request, user, refusal)
    else:
        trail.turn_away_stranger(SIGN_IN, refusal, channel=Channel.PORTAL, address=client_address(request))
