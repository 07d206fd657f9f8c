"""Calls to the dotted paths in settings, by which an app has its say in code that may not import it."""

from functools import cache
from importlib import import_module
from typing import Any

from django.conf import settings
from django.utils.module_loading import import_string


@cache
def _place(path: str) -> tuple[dict[str, Any], str]:
    module, _, name = path.rpartition(".")
    return vars(import_module(module)), name


def run(moment: str, *args: Any, **kwargs: Any) -> list[Any]:
    """Call, in order, each function of the list in settings that is named `moment`."""
    return [names[name](*args, **kwargs) for names, name in map(_place, getattr(settings, moment))]


def provide(name: str, *args: Any, **kwargs: Any) -> Any:
    return import_string(settings.PROVIDERS[name])(*args, **kwargs)
