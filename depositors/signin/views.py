"""Signing in and out. Nobody has a session until both factors are proved."""

import ipaddress
import time

from axes.handlers.proxy import AxesProxyHandler
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.signals import user_login_failed
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from dcv.demo.welcome import welcome
from dcv.refusals import Refusal
from depositors.signin import events, factors, sessions
from depositors.signin.forms import CodeForm, PasswordForm
from depositors.users.models import User

HALFWAY = "halfway"
HALFWAY_SECONDS = 600


def _onward(request: HttpRequest) -> str:
    wanted = request.GET.get("next", "")
    return wanted if wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, allowed_hosts=None) else "/"


def _locked_out() -> Refusal:
    return Refusal("locked_out", "There were too many failed sign-ins.")


@sensitive_post_parameters()
def sign_in(request: HttpRequest) -> HttpResponse:
    if request.user.is_authenticated and not settings.DEMO:
        return redirect(_onward(request))
    form = PasswordForm(request.POST or None)
    if form.is_valid():
        if user := auth.authenticate(request, **form.cleaned_data):
            return start_second_factor(request, user, _onward(request))
        refusal = Refusal("unauthenticated", "The user or password is wrong, or the user is locked.")
        locked_out = getattr(request, "axes_locked_out", False)
        events.record_failed_sign_in(request, form.cleaned_data["username"], _locked_out() if locked_out else refusal)
        form.add_error(None, str(refusal))
    context = {"form": form, **(welcome() if settings.DEMO else {})}
    return render(request, "depositors/signin/sign_in.html", context)


def start_second_factor(request: HttpRequest, user: User, onward: str, *, replacing: bool = False) -> HttpResponse:
    factors.forget_unconfirmed(user)
    auth.logout(request)
    request.session[HALFWAY] = [user.pk, user.get_session_auth_hash(), time.time(), onward, replacing]
    return redirect("second-factor")


def _halfway(request: HttpRequest) -> tuple[User | None, str, bool]:
    """The user who gave a password a moment ago, if that password is still theirs."""
    pk, password_hash, moment, onward, replacing = request.session.get(HALFWAY, (0, "", 0, "/", False))
    user = User.objects.filter(pk=pk, is_active=True).first()
    fresh = user and user.get_session_auth_hash() == password_hash and time.time() - moment < HALFWAY_SECONDS
    return (user if fresh else None), onward, replacing


def prove(request: HttpRequest, user: User, form: CodeForm, event: str, *, enrolling: bool = False) -> bool:
    """Check a code. A wrong one counts toward the lock-out, as a wrong password does."""
    if not AxesProxyHandler.is_allowed(request, {"username": user.username}):
        refusal = _locked_out()
    elif factors.verify(user, form.cleaned_data["code"], enrolling=enrolling):
        return True
    else:
        refusal = Refusal("unauthenticated", "The code is wrong or was already used. Wait a moment and try the next.")
    count_failure(request, user, event, refusal)
    form.add_error("code", str(refusal))
    return False


def count_failure(request: HttpRequest, user: User, event: str, refusal: Refusal) -> None:
    user_login_failed.send(sender=__name__, credentials={"username": user.username}, request=request)
    events.record(event, request, user, refusal)


@sensitive_post_parameters()
def second_factor(request: HttpRequest) -> HttpResponse:
    user, onward, replacing = _halfway(request)
    if user is None:
        return redirect("sign-in")
    enrolling = replacing or not factors.is_enrolled(user)
    form = CodeForm(request.POST or None)
    if not (form.is_valid() and prove(request, user, form, events.SIGN_IN, enrolling=enrolling)):
        context = {"form": form, "enrolment": factors.enrolment(user) if enrolling else None}
        return render(request, "depositors/signin/second_factor.html", context)
    del request.session[HALFWAY]
    if enrolling:
        events.record(events.ENROLLED, request, user)
        sessions.begin(request, user, events.SIGN_IN)
        codes = factors.renew_recovery_codes(user)
        return render(request, "depositors/signin/recovery_codes.html", {"codes": codes, "onward": onward})
    if factors.is_recovery_code(form.cleaned_data["code"]):
        sessions.begin(request, user, events.SIGN_IN_BY_RECOVERY)
        messages.warning(
            request, gettext("You signed in with a recovery code. If your phone is lost, replace its app here.")
        )
        return redirect("profile")
    sessions.begin(request, user, events.SIGN_IN)
    return redirect(onward)


@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    if isinstance(request.user, User):
        events.record(events.SIGN_OUT, request, request.user)
    auth.logout(request)
    return redirect("sign-in")


@require_POST
def demo_sign_in(request: HttpRequest) -> HttpResponse:
    if not settings.DEMO or not ipaddress.ip_address(request.META["REMOTE_ADDR"]).is_loopback:
        raise Http404
    name = request.POST.get("username", "")
    user = get_object_or_404(User, username=name if name.isprintable() else "", is_active=True)
    sessions.begin(request, user, events.SIGN_IN_TO_DEMO)
    return redirect("home")
