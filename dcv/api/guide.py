"""The API's pages for people: an index of its routes, and Swagger UI for one subject at a time.

Swagger UI freezes a browser for many seconds on the whole document.
"""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from ninja import NinjaAPI, Swagger
from ninja.openapi.docs import DocsBase


class Guide(DocsBase):
    def render_page(self, request: HttpRequest, api: NinjaAPI, **kwargs: Any) -> HttpResponse:
        document = api.get_openapi_schema()
        routes = [
            {"subject": about["tags"][0], "path": path, "method": method, "about": about}
            for path, methods in document["paths"].items()
            for method, about in methods.items()
        ]
        if (subject := request.GET.get("subject")) is None:
            return render(request, "dcv/api.html", {"routes": sorted(routes, key=lambda route: route["subject"])})
        paths = {route["path"]: document["paths"][route["path"]] for route in routes if route["subject"] == subject}
        if not paths:
            raise Http404
        info = {**document["info"], "description": f"{api.description} [Every route]({request.path})."}
        # Given a document, Swagger UI does not fetch the one at the address.
        return Swagger({"spec": {**document, "info": info, "paths": paths}}).render_page(request, api, **kwargs)
