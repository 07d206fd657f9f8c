"""The published bulletins and the tariffs, for anyone (DFV-56 art. 27 and 31)."""

import io

from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe

from compliance import months
from compliance.fees import pages as fees
from compliance.statistics.bulletin import Bulletin
from compliance.statistics.models import Statistics
from dcv import clock


@require_safe
def page(request: HttpRequest) -> HttpResponseBase:
    published = {
        f"{month:%Y-%m}": month for month in Statistics.objects.order_by("-month").values_list("month", flat=True)
    }
    if (asked := request.GET.get("month")) and asked not in published:
        raise Http404
    key = asked or next(iter(published), "")
    bulletin = Bulletin(published[key], Statistics.objects.get(month=published[key]).figures) if key else None
    if bulletin and request.GET.get("export") == "pdf":
        return FileResponse(io.BytesIO(bulletin.as_pdf()), as_attachment=True, filename=f"dcv-{key}.pdf")
    context = {
        "bulletin": bulletin,
        "key": key,
        "months": [(each, months.name(month)) for each, month in published.items()],
        "tariffs": fees.in_force(),
        "coming": fees.standing().filter(since__gt=clock.today(), **{"is_replaced": False}).order_by("since", "id"),
    }
    return render(request, "compliance/bulletin.html", context)
