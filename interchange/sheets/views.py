"""Uploading a spreadsheet, its template, and the file as it came."""

import base64
import io

from django.http import FileResponse, Http404, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_http_methods, require_safe

from dcv.actions import door
from dcv.fields import Choice
from dcv.phrases import readable
from dcv.portal import exports
from dcv.portal.middleware import PortalRequest, forbidden, signed_in
from interchange.sheets import grid
from interchange.sheets.actions import Upload, kinds_for
from interchange.sheets.kinds import SHEETS
from interchange.sheets.pages import Imports


@require_http_methods(["GET", "HEAD", "POST"])
@signed_in
def upload(request: PortalRequest) -> HttpResponseBase:
    if not (kinds := kinds_for(request.actor)):
        return forbidden(request)
    kind = next((kind for kind in kinds if kind == request.GET.get("kind")), kinds[0])
    columns, fault = SHEETS[kind].columns.values(), ""
    if (form := request.GET.get("template")) in ("csv", "xlsx"):
        return exports.respond(f"dcv-{kind.value}", form, lambda: [[str(column.label) for column in columns]])
    if (file := request.FILES.get("file")) is not None:
        content = base64.b64encode(file.read(grid.LARGEST + 1)).decode()
        values = {"kind": kind.value, "name": readable(file.name, 255), "content": content}
        answer = door.submit(actor=request.actor, action=Upload.name, values=values)
        if answer.refusal is None:
            return redirect("imports-detail", answer.subject.key)
        fault = (
            str(next(iter(answer.refusal.fields.values()), answer.refusal))
            if content
            else gettext("The file is empty.")
        )
    elif request.method == "POST":
        fault = gettext("Choose a file.")
    context = {
        "kinds": kinds,
        "kind": kind,
        "columns": [(c, list(c.choices.values()) if isinstance(c, Choice) else []) for c in columns],
        "longest": SHEETS[kind].longest,
        "faults": [fault] * bool(fault),
        "largest": grid.LARGEST,
        "too_large": grid.too_large(),
    }
    return render(request, "interchange/upload.html", context, status=422 if fault else 200)


@require_safe
@signed_in
def download(request: PortalRequest, key: str) -> HttpResponseBase:
    if request.actor not in Imports.who:
        return forbidden(request)
    if (file := Imports(request.actor).find(key)) is None:
        raise Http404
    return FileResponse(
        io.BytesIO(file.content), as_attachment=True, filename=file.name, content_type="application/octet-stream"
    )
