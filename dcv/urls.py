from django.conf import settings
from django.urls import URLPattern, URLResolver, include, path
from django.views.i18n import set_language

from dcv.api.routes import api
from dcv.attachments.pages import download
from dcv.demo.views import skip_an_hour
from dcv.portal import acting, home, lists, search
from dcv.portal.listing import LISTINGS

handler404 = "dcv.portal.errors.not_found"
handler500 = "dcv.portal.errors.server_error"

urlpatterns: list[URLPattern | URLResolver] = [
    path("", home.home, name="home"),
    path("status/", home.status, name="status"),
    path("search/", search.search, name="search"),
    path("language/", set_language, name="language"),
    path("actions/<str:name>/", acting.enter, name="action"),
    path("actions/<str:name>/preview/", acting.preview, name="preview"),
    path("inbox/review/", acting.review, name="review"),
    path("attachments/<str:key>/", download, name="attachments-detail"),
    *(path("", include(module)) for module in settings.APP_URLS),
    # After the apps, which may add to it.
    path("api/v1/", api.urls),
]
if settings.DEMO:
    urlpatterns.append(path("demo/skip-an-hour/", skip_an_hour, name="demo-skip"))
for name, listing in LISTINGS.items():
    urlpatterns.append(path(f"{name}/", lists.page, {"name": name}, name=name))
    if listing.template:
        urlpatterns.append(path(f"{name}/<path:key>/", lists.detail, {"name": name}, name=f"{name}-detail"))
