"""Calls to the dotted paths in settings, by which an app has its say in code that may not import it."""

from typing import Any

from django.conf import settings
from django.utils.module_loading import import_string


def run(moment: str, *args: Any, **kwargs: Any) -> list[Any]:
    """Call, in order, each function of the list in settings that is named `moment`."""
    return [import_string(path)(*args, **kwargs) for path in getattr(settings, moment)]


def provide(name: str, *args: Any, **kwargs: Any) -> Any:
    return import_string(settings.PROVIDERS[name])(*args, **kwargs)
