"""Bring the Spanish catalogue up to date with the source, compile it, and list what is still untranslated.

Django's makemessages would miss the sentences given to Phrase and Refusal, and needs GNU gettext.
"""

import ast
import io
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
SOURCE = ROOT / "dcv" / "locale" / "es" / "LC_MESSAGES" / "django.po"
COMPILED = SOURCE.with_suffix(".mo")
PACKAGES = ("dcv", "depositors", "settlement", "collateral", "crisis", "compliance", "interchange", "markets")
# For each function, the places of its context and of its text or texts.
CALLS = {
    **dict.fromkeys(("_", "gettext", "Phrase"), (None, (0,))),
    **dict.fromkeys(("pgettext", "pgettext_lazy"), (0, (1,))),
    "ngettext": (None, (0, 1)),
    "Refusal": (None, (1,)),
}
LITERAL = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""

Key = tuple[str | tuple[str, ...], str | None]


def in_python(code: str) -> Iterator[Key]:
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in CALLS:
            context, places = CALLS[node.func.id]
            texts = tuple(getattr(node.args[place], "value", None) for place in places)
            if all(isinstance(text, str) for text in texts):
                yield texts if len(texts) > 1 else texts[0], None if context is None else node.args[context].value


def in_template(source: str) -> Iterator[Key]:
    for call in re.findall(rf"\b(?:gettext|_)\({LITERAL}\)", templatize(source)):
        yield from in_python(call)


def in_use() -> set[Key]:
    keys: set[Key] = set()
    for package in PACKAGES:
        for path in (ROOT / package).rglob("*.py"):
            keys.update(in_python(path.read_text(encoding="utf-8")) if "migrations" not in path.parts else ())
    for path in (ROOT / "templates").rglob("*.*"):
        keys.update(in_template(path.read_text(encoding="utf-8")))
    return keys


def stored() -> Catalog:
    with SOURCE.open("rb") as file:
        return read_po(file, locale="es")


def compiled(catalog: Catalog) -> bytes:
    buffer = io.BytesIO()
    write_mo(buffer, catalog)
    return buffer.getvalue()


def main() -> int:
    old = stored()
    catalog = Catalog(locale="es", fuzzy=False, header_comment="# Spanish (Colombia), in the rulebook's own words.")
    catalog.mime_headers = old.mime_headers
    for text, context in sorted(in_use(), key=str):
        known = old.get(text if isinstance(text, str) else text[0], context)
        catalog.add(text, known.string if known else None, context=context)
    with SOURCE.open("wb") as file:
        write_po(file, catalog, width=None)
    COMPILED.write_bytes(compiled(stored()))
    missing = [m.id for m in catalog if m.id and not (all(m.string) if m.pluralizable and m.string else m.string)]
    print("\n".join(f"Untranslated: {text}" for text in missing) or "Everything is translated.")
    return bool(missing)


if __name__ == "__main__":
    sys.exit(main())
