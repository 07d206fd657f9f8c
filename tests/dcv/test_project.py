"""The project as a whole: its translations, migrations, package and reference."""

import importlib.util
import re
import zipfile
from pathlib import Path

from django.core.management import call_command
from hatchling.builders.wheel import WheelBuilder

from dcv.actions.base import ACTIONS
from dcv.portal.listing import LISTINGS

ROOT = Path(__file__).resolve().parents[2]


def script(name):
    spec = importlib.util.spec_from_file_location(name, ROOT / "scripts" / f"{name}.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def test_every_text_is_translated_and_compiled():
    messages = script("messages")
    catalog = messages.stored()
    translated = {(m.id, m.context) for m in catalog if m.id and (all(m.string) if m.pluralizable else m.string)}
    assert translated == messages.in_use(), "Run scripts/messages.py"
    assert messages.COMPILED.read_bytes() == messages.compiled(catalog), "Run scripts/messages.py"


def test_each_translation_keeps_its_placeholders():
    def placeholders(text):
        return sorted(re.findall(r"\{\w+\}|%\(\w+\)s", str(text)))

    catalog = script("messages").stored()
    assert [m.id for m in catalog if m.id and placeholders(m.id) != placeholders(m.string)] == []


def test_the_sprite_has_every_icon_in_use():
    sprite = (ROOT / "dcv/static/vendor/icons.svg").read_text()
    assert set(re.findall(r'id="([\w-]+)"', sprite)) == script("vendor").icons_in_use(), "Run scripts/vendor.py"


def test_the_migrations_match_the_models(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes detected" in capsys.readouterr().out


def test_the_wheel_has_the_templates_static_files_and_translations(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    names = set(zipfile.ZipFile(wheel).namelist())
    templates = {f"dcv/{path.relative_to(ROOT)}" for path in (ROOT / "templates").rglob("*.*")}
    assert templates | {"dcv/static/vendor/tabler.min.css", "dcv/locale/es/LC_MESSAGES/django.mo"} <= names


def first_column(section):
    """The names in the first column of one table of the reference."""
    text = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8").split(f"## {section}\n")[1].split("\n## ")[0]
    return {name for cell in re.findall(r"^\| (`.*?) \|", text, re.M) for name in re.findall(r"`([^`]+)`", cell)}


def test_the_reference_lists_every_action_list_and_refusal_code():
    source = "".join(
        p.read_text(encoding="utf-8") for app in script("messages").PACKAGES for p in (ROOT / app).rglob("*.py")
    )
    assert first_column("Actions") == set(ACTIONS)
    assert first_column("Lists") == set(LISTINGS)
    assert first_column("Refusal codes") == set(re.findall(r'(?:Refusal|_json)\(\s*"(\w+)",', source))
