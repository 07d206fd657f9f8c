"""Files: what is taken, how it is kept, and who may read it."""

import base64
import hashlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, transaction

from collateral.pledges.models import Pledge
from dcv.actions.models import Request
from dcv.attachments import upload
from dcv.attachments.models import Attachment
from dcv.audit.models import Event
from dcv.fields import Attached
from tests import legal
from tests.legal import PDF, PLEDGE
from tests.market import body_of, post_json, text_of

FORM = "/actions/pledge.create/"
TYPED = PLEDGE | {"reference": "R-1"}


def send(browser, content, name="contrato.pdf", **typed):
    return browser.post(FORM, TYPED | typed | {"file": SimpleUploadedFile(name, content)})


@pytest.mark.parametrize(
    ("name", "content", "kept", "kind"),
    [
        ("Oficio Nº 7.PDF", PDF, "Oficio Nº 7.PDF", "application/pdf"),
        ("C:\\Mis documentos\\oficio.pdf", b"\xef\xbb\xbf\r\n" + PDF, "oficio.pdf", "application/pdf"),
        ("../../page.html", b"\x89PNG\r\n\x1a\n<script>", "page.html.png", "image/png"),
        ("escaneo.pdf", b"\xff\xd8\xff\xe0", "escaneo.pdf.jpg", "image/jpeg"),
    ],
)
def test_a_file_is_known_by_its_content_and_comes_back_whole_as_a_download(market, name, content, kept, kind):
    number = legal.upload(market, content=content, name=name)
    stored = Attachment.objects.get(pk=number)
    assert (stored.name, stored.sha256) == (kept, hashlib.sha256(content).hexdigest())
    response = market.browser("DCV.maker").get(f"/attachments/{number}/")
    assert (body_of(response), response["Content-Type"], response["X-Content-Type-Options"]) == (
        content,
        kind,
        "nosniff",
    )
    assert response["Content-Disposition"].startswith("attachment;")
    assert list(Event.objects.order_by("-id").values_list("name", flat=True)[:2]) == [
        "attachment.read",
        "attachment.upload",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "The file is empty."),
        (b"PK\x03\x04", "Only a PDF, PNG or JPEG"),
        (b"<html>%PDF-1.4 %%EOF", "Only a PDF, PNG or JPEG"),
        (PDF[:15], "cut short"),
        (PDF + bytes(Attached.largest), "at most 10 MB"),
    ],
    ids=["empty", "office", "html", "cut", "large"],
)
def test_a_bad_file_is_refused_at_its_field_and_what_was_typed_stays(market, content, message):
    response = send(market.browser("ALFA.maker"), content, contract="Tecleado")
    assert response.status_code == 422
    assert message in response.context["form"].errors["attachment"][0]
    assert 'value="Tecleado"' in text_of(response)
    assert (Attachment.objects.count(), Request.objects.filter(action="pledge.create").count()) == (0, 0)


def test_a_huge_upload_is_refused_before_it_is_read(market):
    browser = market.browser("ALFA.maker")
    assert browser.post(FORM, TYPED, CONTENT_LENGTH=str(10**10)).status_code == 413
    response = browser.post("/api/v1/actions/attachment.upload", "{}", "application/json", CONTENT_LENGTH=str(10**8))
    assert response.json()["code"] == "too_large"


def test_the_api_takes_a_file_of_the_largest_size(market):
    system, content = market.system("ALFA"), PDF.ljust(Attached.largest)
    answer = post_json(
        system, "actions/attachment.upload", {"name": "a", "content": base64.encodebytes(content).decode()}
    )
    assert body_of(system.get(f"/api/v1/attachments/{answer.json()['subject']['key']}")) == content
    assert len(str(Event.objects.get(name="attachment.upload").data)) < 200


def test_the_file_survives_a_fault_in_the_form_and_a_double_click_makes_one_request(market):
    browser = market.browser("ALFA.maker")
    assert "Attach contrato.pdf, which is already uploaded" in text_of(send(browser, PDF, nominal="7"))
    for _ in range(2):
        assert send(browser, PDF).status_code == 302
    assert Request.objects.get(action="pledge.create").input["attachment"] == Attachment.objects.get().pk


def test_a_file_is_read_only_by_those_who_may_see_its_request_or_its_case(market):
    def readers():
        users = ("ALFA.checker", "ALFA.admin", "GAMA.trader", "BETA.auditor", "SFC.auditor")
        return [user for user in users if market.browser(user).get(f"/attachments/{number}/").status_code == 200]

    number = legal.upload(market, "ALFA.maker")
    assert readers() == []
    request = market.must("ALFA.maker", "pledge.create", **PLEDGE, attachment=number).request_id
    assert readers() == ["ALFA.checker", "SFC.auditor"]
    assert f'href="/attachments/{number}/"' in text_of(market.browser("ALFA.checker").get(f"/requests/{request}/"))
    market.must("ALFA.checker", "request.confirm", request=request)
    assert readers() == ["ALFA.checker", "GAMA.trader", "SFC.auditor"]
    stolen = {"pledge": Pledge.objects.get().pk, "description": "X", "attachment": legal.upload(market)}
    assert market.refusal("GAMA", "pledge.attach", **stolen) == "invalid"


def test_uploads_have_a_daily_limit(market, monkeypatch):
    monkeypatch.setattr(upload, "UPLOADS_A_DAY", 1)
    legal.upload(market)
    assert (
        market.refusal("DCV.maker", "attachment.upload", name="b", content=base64.b64encode(PDF).decode())
        == "too_large"
    )


def test_the_database_keeps_a_file_and_its_hash_as_they_are(market):
    stored = Attachment.objects.filter(pk=legal.upload(market))
    forged = stored.values("name", "media_type", "size", "sha256", "stored_at").get() | {"content": PDF[::-1]}
    for change in (lambda: stored.update(content=b"x"), stored.delete, lambda: Attachment.objects.create(**forged)):
        with pytest.raises(IntegrityError), transaction.atomic():
            change()


def test_the_same_request_with_and_without_its_file_is_shown_as_a_twin(market):
    first = market.must("ALFA.maker", "pledge.create", **PLEDGE).request_id
    second = market.must(
        "ALFA.maker", "pledge.create", **PLEDGE, attachment=legal.upload(market, "ALFA.maker")
    ).request_id
    for number, twin in ((first, second), (second, first)):
        assert f'href="/requests/{twin}/"' in text_of(market.browser("ALFA.checker").get(f"/requests/{number}/"))
