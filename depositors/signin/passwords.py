"""People set their own password and look after their own second factor."""

from datetime import timedelta
from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from axes.helpers import get_lockout_response
from django.contrib import auth, messages
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.views import PasswordResetConfirmView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.utils.translation import gettext
from django.views.decorators.debug import sensitive_post_parameters

from dcv import clock
from dcv.portal.middleware import signed_in
from dcv.refusals import Refusal
from depositors.signin import events, factors
from depositors.signin.forms import CodeForm, UsernameForm
from depositors.signin.views import count_failure, prove, start_second_factor
from depositors.users import invitations
from depositors.users.grants import access_of
from depositors.users.models import User

LINK_EVERY = timedelta(minutes=5)


class SetPassword(PasswordResetConfirmView):
    template_name = "depositors/signin/set_password.html"
    success_url = reverse_lazy("sign-in")

    def get_user(self, uidb64: str) -> Any:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None

    def form_valid(self, form: Any) -> HttpResponse:
        events.record(events.PASSWORD_SET, self.request, form.user)
        text = gettext("Your password is set. Sign in as %(user)s.")
        messages.success(self.request, text % {"user": form.user.username})
        return super().form_valid(form)


def forgot(request: HttpRequest) -> HttpResponse:
    """Answers alike whether or not the user exists. The second factor is still needed afterwards."""
    form = UsernameForm(request.POST or None)
    if not form.is_valid():
        return render(request, "depositors/signin/forgot.html", {"form": form})
    users = User.objects.filter(username=form.cleaned_data["username"], is_active=True)
    for user in users.exclude(invited_at__gt=clock.now() - LINK_EVERY):
        # With no second factor yet, the mailbox alone would open the account: that takes two administrators.
        if factors.is_enrolled(user):
            invitations.invite(user)
            events.record(events.PASSWORD_LINK, request, user)
    messages.info(request, gettext("If that user has signed in before, a link is on its way to their e-mail."))
    return redirect("sign-in")


@sensitive_post_parameters()
@signed_in
def profile(request: Any) -> HttpResponse:
    user, wanted = request.user, request.POST.get("change")
    password = PasswordChangeForm(user, request.POST if wanted == "password" else None)
    password.fields["old_password"].widget.attrs.pop("autofocus", None)
    code = CodeForm(request.POST if wanted in ("codes", "phone") else None)
    if password.is_bound and not AxesProxyHandler.is_allowed(request, {"username": user.username}):
        return get_lockout_response(request)
    if password.has_error("old_password", "password_incorrect"):
        count_failure(request, user, events.PASSWORD_SET, Refusal("unauthenticated", "The current password is wrong."))
    if password.is_valid():
        auth.update_session_auth_hash(request, password.save())
        events.record(events.PASSWORD_SET, request, user)
        messages.success(request, gettext("Your password was changed, and your other sessions have ended."))
        return redirect("profile")
    event = events.CODES_RENEWED if wanted == "codes" else events.PHONE_DROPPED
    if code.is_valid() and prove(request, user, code, event):
        events.record(event, request, user)
        if wanted == "codes":
            context = {"codes": factors.renew_recovery_codes(user), "onward": request.path}
            return render(request, "depositors/signin/recovery_codes.html", context)
        return start_second_factor(request, user, request.path, replacing=True)
    return render(
        request,
        "depositors/signin/profile.html",
        {
            "password_form": password,
            "code_form": code,
            "is_enrolled": factors.is_enrolled(user),
            "codes_left": factors.recovery_codes_left(user),
            "grants": access_of(user) if user.is_limited else None,
        },
    )
