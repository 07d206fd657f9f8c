"""The one control that only the demo has."""

from datetime import timedelta

from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from dcv import clock
from dcv.portal.acting import back_of
from dcv.portal.middleware import PortalRequest, signed_in


@require_POST
@signed_in
def skip_an_hour(request: PortalRequest) -> HttpResponse:
    """Nobody should wait for a window to open, or for a deadline."""
    clock.shift_demo_to(clock.now() + timedelta(hours=1))
    return redirect(back_of(request) or "home")
