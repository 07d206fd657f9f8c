"""Turning a session into an actor, and ending it when its user has been idle."""

import time
from typing import Any

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.sessions.backends.db import SessionStore
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext

from dcv import clock
from dcv.access import Channel
from dcv.portal.middleware import View, client_address
from depositors.signin import events
from depositors.users.models import User

ACTIVE_AT = "active_at"
# Saves a write to the session on most requests.
NOTED_EVERY_SECONDS = 10


def begin(request: HttpRequest, user: User, event: str) -> None:
    auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
    User.objects.filter(pk=user.pk).update(last_login=clock.now())
    request.session[ACTIVE_AT] = time.time()
    events.record(event, request, user)


def identify(get_response: View) -> View:
    def middleware(request: Any) -> HttpResponseBase:
        if request.user.is_authenticated:
            idle = time.time() - request.session.get(ACTIVE_AT, 0)
            if idle > settings.IDLE_MINUTES * 60:
                events.record(events.TIMED_OUT, request, request.user)
                auth.logout(request)
                messages.info(request, gettext("You were signed out after a time without activity."))
            else:
                # A page that refreshes itself is no sign that anyone is in front of it.
                if idle > NOTED_EVERY_SECONDS and "X-Background" not in request.headers:
                    request.session[ACTIVE_AT] = time.time()
                request.actor = request.user.as_actor(channel=Channel.PORTAL, address=client_address(request))
        elif auth.SESSION_KEY in request.session:
            # The user was locked. Unlocking them must not bring this session back.
            request.session.flush()
        return get_response(request)

    return middleware


def clear_expired() -> None:
    SessionStore.clear_expired()
