"""Validating against ISO's schemas, where the operator has a folder of them. The product ships none."""

from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any

from django.conf import settings
from django.core import checks
from lxml import etree

from dcv.phrases import readable
from dcv.refusals import Refusal
from interchange.iso import xml

# A schema keeps the log of its last validation.
_IN_USE = Lock()


@cache
def _schema(path: Path) -> Any:
    return etree.XMLSchema(etree.parse(str(path), etree.XMLParser(no_network=True)))


def path_of(kind: str) -> Path | None:
    path = Path(settings.ISO20022_SCHEMAS, f"{kind}.xsd")
    return path if settings.ISO20022_SCHEMAS and path.is_file() else None


def validate(element: xml.Element) -> None:
    """A version that the folder lacks is only read."""
    if path := path_of(kind := xml.type_of(element)):
        with _IN_USE:
            if not (schema := _schema(path)).validate(element):
                error = readable(schema.error_log[0].message.replace(f"{{{xml.NAMESPACE}{kind}}}", ""), 400)
                raise Refusal("malformed", "It breaks its schema. {error}", error=error)


@checks.register()
def folder_has_schemas(**ignored: Any) -> list[checks.CheckMessage]:
    if settings.ISO20022_SCHEMAS and not any(Path(settings.ISO20022_SCHEMAS).glob("*.xsd")):
        return [checks.Error(f"DCV_ISO20022_SCHEMAS names {settings.ISO20022_SCHEMAS}, which has no .xsd file.")]
    return []
