"""Reading XML that nobody vouches for, and writing it from nested dictionaries."""

import re
from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any
from xml.sax.saxutils import escape

from lxml import etree

from dcv import money
from dcv.phrases import readable
from dcv.refusals import Refusal

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:"
LARGEST, DEEPEST = 2**20, 40
Element = Any


def too_large() -> Refusal:
    return Refusal("too_large", "A message has at most {most} bytes.", most=Decimal(LARGEST))


class _Guarded:
    """A parser's target. It stops at a DTD before any entity is declared, whatever the encoding."""

    def __init__(self) -> None:
        self.tree, self.depth = etree.TreeBuilder(), 0
        self.fault: Refusal | None = None

    def stop(self, refusal: Refusal) -> None:
        self.fault = refusal
        raise refusal

    def doctype(self, *declared: object) -> None:
        self.stop(Refusal("malformed", "A message has no DTD and no entities."))

    def start(self, tag: str, attributes: Any) -> None:
        self.depth += 1
        if self.depth > DEEPEST:
            self.stop(Refusal("too_large", "A message is nested at most {most} deep.", most=DEEPEST))
        self.tree.start(tag, dict(attributes))

    def end(self, tag: str) -> None:
        self.depth -= 1
        self.tree.end(tag)

    def data(self, text: str) -> None:
        self.tree.data(text)

    def close(self) -> None:
        """Also called after a fault, when the tree is not whole."""


def parse(content: bytes) -> Element:
    if len(content) > LARGEST:
        raise too_large()
    target = _Guarded()
    parser = etree.XMLParser(target=target, resolve_entities="internal", no_network=True, load_dtd=False)
    try:
        # Blank lines before the declaration are a common slip, and change nothing.
        etree.fromstring(re.sub(rb"^(\xef\xbb\xbf)?\s+(?=<[^\0])", b"", content), parser)
    except (etree.XMLSyntaxError, ValueError) as error:
        raise target.fault or Refusal("malformed", "This is not XML: {error}", error=readable(str(error))) from None
    return target.tree.close()


def name_of(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def type_of(element: Element) -> str:
    """Such as sese.023.001.11, or nothing."""
    found = re.match(rf"\{{{NAMESPACE}([a-z]{{4}}\.[0-9]{{3}}\.[0-9]{{3}}\.[0-9]{{2}})\}}", str(element.tag))
    return found[1] if found else ""


class Reader:
    """Hands out an element's values by path, and remembers which were asked for."""

    def __init__(self, element: Element, used: set[Element] | None = None) -> None:
        self.element, self.used = element, set() if used is None else used

    def all(self, path: str) -> list["Reader"]:
        query = "/".join(f"{{{NAMESPACE}{type_of(self.element)}}}{step}" for step in path.split("/"))
        return [Reader(found, self.used) for found in self.element.findall(query)]

    def get(self, *paths: str) -> str:
        """The first that is there. If it is repeated, the repetition stays unread."""
        for found in (found.element for path in paths for found in self.all(path)):
            if not len(found):
                self.used.add(found)
                return str(found.text or "").strip()
        return ""

    def attribute(self, path: str, name: str) -> str:
        return next((str(found.element.get(name, "")) for found in self.all(path)), "")

    def skip(self, *paths: str) -> None:
        """For what only informs, and changes nothing in how it settles."""
        self.used.update(part for path in paths for found in self.all(path) for part in found.element.iter())

    def allow(self, usual: Mapping[str, Collection[str]]) -> None:
        """For what changes nothing as long as it has one of these values."""
        for path, values in usual.items():
            self.used.update(f.element for f in self.all(path) if (f.element.text or "").strip() in values)

    def unread(self) -> Iterator[str]:
        for leaf in (part for part in self.element.iterdescendants() if not len(part) and part not in self.used):
            steps = [leaf, *leaf.iterancestors()]
            yield "/".join(name_of(step) for step in reversed(steps[: steps.index(self.element)]))


class Pesos:
    def __init__(self, amount: Decimal) -> None:
        self.amount = amount


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal):
        return money.plain(value)
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    return value.isoformat() if isinstance(value, date) else str(value)


@cache
def _tags(path: str, depth: int) -> tuple[str, str, str, int]:
    """What opens it, less the last bracket; what closes it after text, and after elements; and the depth inside."""
    steps = [("\n" + "  " * level, step) for level, step in enumerate(path.split("/"), depth)]
    closing = "".join(f"{indent}</{step}>" for indent, step in reversed(steps))
    return ">".join(f"{indent}<{step}" for indent, step in steps), closing.lstrip(), closing, depth + len(steps)


def _fill(out: list[str], content: Mapping[str, Any], depth: int) -> None:
    for path, values in content.items():
        if values is None:
            continue
        opening, after_text, after_elements, inside = _tags(path, depth)
        for value in values if type(values) is list else (values,):
            if type(value) is dict:
                out.append(opening + ">")
                start = len(out)
                _fill(out, value, inside)
                out.append(after_elements if len(out) > start else after_text)
            elif type(value) is Pesos:
                out.append(f'{opening} Ccy="COP">{value.amount:.2f}{after_text}')
            elif value is not None and (text := value if type(value) is str else _text(value)):
                if not text.isalnum():
                    text = escape(text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text))
                out.append(f"{opening}>{text}{after_text}")


def write(root: str, kind: str, content: Mapping[str, Any]) -> bytes:
    """A key may be a path, a list repeats it, and None or an empty text leaves it out.

    It is joined as text, since building a tree for each of an order's six messages took longer than settling it.
    """
    out = [f'<{root} xmlns="{NAMESPACE}{kind}">']
    _fill(out, content, 1)
    return f"{''.join(out)}\n</{root}>\n".encode()
