"""One reading of the business day serves a whole page."""

from contextlib import nullcontext

from django.http import HttpRequest, HttpResponseBase

from dcv.portal.middleware import View
from settlement.day import state


def hold_for_reading(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        with state.held() if request.method == "GET" else nullcontext():
            return get_response(request)

    return middleware
