"""The web server's entry point."""

import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dcv.settings")
application = get_wsgi_application()
# Loaded before the server forks, so that no first request waits for the routes.
get_resolver().reverse_dict  # noqa: B018
