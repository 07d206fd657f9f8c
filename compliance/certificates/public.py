"""Checking a certificate by its code, without signing in. It shows what is on the paper, and whether that stands."""

import re

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from compliance.certificates.models import Certificate


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    typed = "".join(letter for letter in request.GET.get("code", "")[:60] if letter.isprintable())
    code = re.sub(r"[^A-Z0-9]", "", typed.upper())
    context = {"typed": typed, "certificate": Certificate.objects.filter(code=code).first() if code else None}
    return render(request, "compliance/verify.html", context)
