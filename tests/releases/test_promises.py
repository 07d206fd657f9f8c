"""What any release offered still works, and what it stored still opens. Each folder here is one release."""

import json
from copy import deepcopy
from importlib.metadata import version
from pathlib import Path

import pytest
from django.conf import settings

from dcv import clock, db
from dcv.actions.models import Request
from dcv.calendar import Calendar
from dcv.portal.listing import LISTINGS
from dcv.runtime import backups
from dcv.runtime.home import Home
from dcv.simulator.stage import Stage
from tests.market import Market
from tests.releases import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def read(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def test_this_version_is_on_record():
    assert version("dcv") in [release.name for release in RELEASES], "Run scripts/release.py"


@every_release
def test_every_name_that_it_offered_is_still_there(release):
    now = surface.names()
    assert {kind: gone for kind, old in read(release, "names").items() if (gone := set(old) - set(now[kind]))} == {}


@every_release
def test_a_program_written_against_its_api_still_works(release):
    assert surface.breaks(read(release, "openapi"), surface.openapi()) == []


def test_a_break_of_the_api_is_noticed():
    old = read(RELEASES[0], "openapi")
    new = json.loads(json.dumps(old).replace('"missing_cash"', '"lacking"').replace('"simultaneous"', '"other"'))
    del new["paths"]["/api/v1/conversion"]
    demanding = deepcopy(old)
    demanding["paths"]["/api/v1/orders"]["get"]["parameters"][0]["required"] = True
    found = " ".join(map(str, surface.breaks(old, new) + surface.breaks(old, demanding)))
    for sign in ("missing_cash", "value simultaneous", "/conversion", "is now required"):
        assert sign in found


@every_release
def test_its_data_opens_whole_and_the_work_goes_on(empty, release, tmp_path, monkeypatch):
    db.run("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
    monkeypatch.setattr(settings, "HOME", Home(tmp_path))
    with clock.stopped(surface.MOMENT):
        assert backups.restore(release / "backup.zip", []) == 0
        then, now = read(release, "stored"), surface.stored()
        for part, figures in then.items():
            assert {key: now[part].get(key) for key in figures} == figures
        reader = Stage().actor("SFC.auditor")
        for listing in (each(reader) for each in LISTINGS.values() if reader in each.who):
            answer = Market().browser("SFC.auditor").get(f"/api/v1/{listing.name}?page_size=5")
            assert answer.status_code == 200, listing.name
        waiting = Request.objects.filter(status="awaiting_confirmation", maker_name="ALFA.maker").earliest("id")
        assert Stage().must("ALFA.checker", "request.confirm", request=waiting.pk).status == "confirmed"
        assert Stage().advance(Calendar().after(surface.MOMENT.date())) is None
