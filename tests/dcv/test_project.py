"""The project as a whole: its translations, migrations, package and reference."""

import importlib.util
import re
import zipfile
from pathlib import Path

from django.core.management import call_command
from hatchling.builders.wheel import WheelBuilder

from tests.command import dcv
from tests.releases import surface

ROOT = Path(__file__).resolve().parents[2]
REFERENCE = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")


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
    text = REFERENCE.split(f"## {section}\n")[1].split("\n## ")[0]
    return {name for cell in re.findall(r"^\| (`.*?) \|", text, re.M) for name in re.findall(r"`([^`]+)`", cell)}


def test_the_reference_lists_every_name():
    names = surface.names()
    of_their_own = re.compile(
        rf"(/api/v1)?/({'|'.join(names['lists'])}|actions/[a-z_]+\.[a-z_]+)(/|$)(batch|{{key}}/?)?$"
    )
    commands = re.findall(r"^\| `dcv (\w+)[^|]*\|([^|]*)\|", REFERENCE, re.M)
    flags = {f"{name} {flag}" for name, cell in commands for flag in re.findall(r"--[\w-]+", cell)}
    assert first_column("Actions") == set(names["actions"])
    assert first_column("Lists") == set(names["lists"])
    assert first_column("Routes") == {route for route in names["routes"] if not of_their_own.match(route)}
    assert {name for name, _ in commands} | flags == set(names["commands"])
    assert first_column("Settings") == set(names["settings"])
    assert first_column("Refusal codes") == set(names["refusals"])


def test_the_manuals_links_screens_and_tests_exist():
    routes = surface.names()["routes"]
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        text = page.read_text(encoding="utf-8")
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            linked = page.parent / target if target else page
            assert linked.exists(), (page.name, target)
            titles = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M) if anchor else ()
            assert not anchor or anchor in [
                re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in titles
            ], (page.name, anchor)
        for path in re.findall(r"`((?:tests|scripts)/[\w./-]+)`", text):
            assert (ROOT / path).exists(), (page.name, path)
    screens = re.findall(r"`(/[\w/-]*/)`", (ROOT / "docs" / "rulebooks.md").read_text(encoding="utf-8"))
    assert screens and set(screens) <= set(routes)


def test_djangos_deployment_checks_are_clean(tmp_path):
    run = dcv(
        "manage", "check", "--deploy", "--fail-level=WARNING", DCV_HOME=str(tmp_path), DCV_URL="https://dcv.example"
    )
    assert run.returncode == 0, run.stderr
