"""Error pages that say what to do, and their JSON twins for the API."""

import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext

from dcv.attachments.upload import too_large
from dcv.fields import Attached
from dcv.portal.middleware import View, declared_length


def is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def _json(code: str, message: str, status: int) -> JsonResponse:
    return JsonResponse({"status": "refused", "code": code, "message": message, "fields": {}}, status=status)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """A form from before the latest sign-in. What was typed is shown, so that it is not lost."""
    hidden = ("csrf", "password", "code")
    typed = [value for key, value in request.POST.items() if value and not any(word in key for word in hidden)]
    response = render(request, "stale_form.html", {"typed": typed}, status=403)
    response["X-Stale-Form"] = "1"
    return response


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if is_api(request):
        return _json("not_found", gettext("There is no such route or object."), 404)
    return render(request, "404.html", status=404)


def server_error(request: HttpRequest) -> HttpResponse:
    if is_api(request) and isinstance(sys.exception(), OperationalError | InterfaceError):
        text = gettext("The database is not answering. Send it again with the same reference.")
        return _json("unavailable", text, 503)
    if is_api(request):
        return _json("server_error", gettext("Something went wrong. Send it again with the same reference."), 500)
    # Without the request, so that nothing here needs the database.
    return HttpResponse(render_to_string("500.html"), status=500)


def wrong_method(get_response: View) -> View:
    """Middleware, because Django has no handler for this status."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        if response.status_code != 405 or not is_api(request):
            return response
        allowed = response.get("Allow", "")
        answer = _json("wrong_method", gettext("This route takes only %(methods)s.") % {"methods": allowed}, 405)
        answer["Allow"] = allowed
        return answer

    return middleware


def oversized(get_response: View) -> View:
    """Django would write a form's file to disk, however large. Up to twice the limit, the form itself says so."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if is_api(request) or declared_length(request) <= 2 * Attached.largest:
            return get_response(request)
        return HttpResponse(render_to_string("413.html", {"why": too_large()}), status=413)

    return middleware
