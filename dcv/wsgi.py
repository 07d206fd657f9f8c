"""The web server's entry point."""

import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dcv.settings")
application = get_wsgi_application()
# Loaded before the server forks, so that no first request waits for the routes.
get_resolver().reverse_dict  # noqa: B018
# What is loaded by now lives as long as the process, and need not be looked at by each collection.
gc.freeze()
