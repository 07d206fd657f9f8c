"""Spreadsheets, as people save them."""

import base64
import io
import zipfile
from datetime import date

import openpyxl
import pytest
import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile

from crisis.reconciliation.models import Finding
from dcv import celery
from dcv.audit.models import Event
from dcv.refusals import Refusal
from depositors.accounts.models import Account
from interchange.sheets import grid, reading, work
from interchange.sheets.kinds import SHEETS
from settlement.orders.models import Order
from settlement.prices.models import IndexValue, Price
from tests import emergency, legal
from tests.command import dcv
from tests.legal import fresh
from tests.market import TOMORROW, M, body_of, notices_of, status_of, text_of
from tests.sheets import TRANSFERS, submit, upload

CLEAN = "from,to,security,nominal,reason,date\nALFA,ALFA/ANA,T30,1500000.5,donation,2026-03-04\n"
CLEAN += "ALFA,BETA,T30,500000,merger,\n"
COLOMBIAN = (
    "Traslados de marzo;;;;;;\r\n;;;;;;\r\n"
    "CUENTA DE ORIGEN;Cuenta de destino;Emisión;Nominal (COP);MOTIVO;Fecha de liquidacion;Observación\r\n"
    "alfa; ALFA/ANA ;t30; $ 1.500.000,50 ;Donación;4/03/2026;Señora Peña\r\n;;;;;;\r\n"
    "ALFA;BETA;T30;$ 500.000;fusion;;\r\nTotal;;;$ 2.000.000,50;;;\r\n"
)


def workbook(*sheets, formats=()):
    with xlsxwriter.Workbook(out := io.BytesIO(), {"default_date_format": "dd/mm/yyyy"}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for line, row in enumerate(rows):
                for place, cell in enumerate(row):
                    sheet.write(
                        line, place, cell, book.add_format({"num_format": formats[place]}) if place in formats else None
                    )
    return out.getvalue()


def read(kind, content):
    return reading.read(SHEETS[kind], content if isinstance(content, bytes) else content.encode()).rows


HEAD = ["Origen", "Destino", "Título", "Valor nominal", "Motivo", "Fecha"]
CELLS = [
    HEAD,
    ["ALFA", "ALFA/ANA", "T30", 1500000.5, "Donación", date(2026, 3, 4)],
    [],
    ["ALFA", "BETA", "T30", 500000, "Merger"],
]
SAVED = {
    **{name: COLOMBIAN.encode(name) for name in ("cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "tabs": COLOMBIAN.replace(";", "\t").encode("utf-16"),
    "sep": f"sep=;\r{COLOMBIAN}".replace("\n", "").encode(),
    "apostrophe": COLOMBIAN.replace("1.500.", "1'500.").replace("4/03/2026", "4-mar-26").encode(),
    "by hand": COLOMBIAN.replace("$ 500.000", "$500.000,oo M/CTE")
    .replace("4/03/2026", "miércoles, 4 de marzo de 2026")
    .encode(),
    "quoted": CLEAN.replace("1500000.5", '"1,500,000.50"').replace("2026-03-04", "04/03/2026 0:00").encode(),
    "workbook": workbook([["Léame"]], [["Traslados"], [], *CELLS]),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_messy_file_gives_the_same_rows_as_a_clean_one(way):
    clean, messy = read("transfers", CLEAN), read("transfers", SAVED[way])
    assert [(row.values, row.problems) for row in messy] == [(row.values, []) for row in clean]
    assert [row.values["nominal"] for row in clean] == ["1500000.5", "500000"]


@pytest.mark.parametrize(
    ("nominals", "words"),
    [
        (["500.000"], "could be 500 or 500000"),
        (["500,000"], "could be 500 or 500000"),
        (["500.000", "1.000.000", "2.5"], "could be 500 or 500000"),
        (["1500.000"], "could be 1500 or 1500000"),
        (["500,000", "1.000.000"], "could be 500 or 500000"),
        (["1,23457E+11"], "Excel has shortened"),
        (["#¡VALOR!"], "shows an error"),
        (["(500)"], "not a positive number"),
        (["-500"], "greater than zero"),
        (["1.00.000"], "not a positive number"),
        (["US$ 500"], "not a positive number"),
        (["5%"], "is a percentage"),
    ],
)
def test_a_figure_that_could_be_misread_is_refused(nominals, words):
    text = "account;security;nominal;basis\n" + "".join(f"ALFA;T{n};{each};Acta\n" for n, each in enumerate(nominals))
    assert words in str(read("positions", text)[0].problems[0])


def test_a_workbook_s_hidden_rows_merged_cells_and_empty_formulas_are_not_taken_in_silence():
    sheet = (book := openpyxl.Workbook()).active
    for row in (HEAD, *[CELLS[1]] * 4):
        sheet.append(row)
    sheet.merge_cells("F2:F3")
    sheet["F4"], sheet.row_dimensions[5].hidden = "=F2", True
    book.save(out := io.BytesIO())
    first, *others = (" ".join(map(str, row.problems)) for row in read("transfers", out.getvalue()))
    assert [first, *(w in text for w, text in zip(("merged", "no result", "hidden"), others, strict=True))] == [
        "",
        True,
        True,
        True,
    ]


def test_prices_rates_and_dates():
    text = "Emisión;Fecha;Precio sucio;TIR\nA;2 de marzo de 2026;98,125;\nB;20260302;98.125;\n"
    text += "C;2026/03/02;;12,08 %\nD;03/31/2026;98;"
    *rows, american = read("prices", text)
    assert [list(row.values.values())[1:] for row in rows] == [
        ["2026-03-02", figure] for figure in ("98.125", "98.125", "12.08")
    ]
    assert "Give the day first" in str(american.problems[0])
    [row] = read("prices", workbook([["Issue", "Yield"], ["A", 0.1208]], formats={1: "0.00%"}))
    assert row.values["yield"] == "12.08"
    assert "under 1 per cent" in str(reading.read(SHEETS["prices"], b"issue,yield\nA,0.1208").notes[0])
    assert "more cells" in str(read("prices", "issue,price\nA,98,125")[0].problems[0])
    assert "more cells" in str(read("prices", "issue,price,source\nA,98,125")[0].problems[0])
    assert "Line 2 has the same" in str(read("prices", "issue,price\nA,98\na,99")[1].problems[0])


ACCOUNTS = "Código;Razón social;Tipo de documento;Documento;DV;Identificado;Mandato;Referencia del mandato;Tax status\n"


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        *(
            (typed, "860005216-7")
            for typed in ("860.005.216-7;", "860005216;", "8600052167;", "860.005.216;7", "NIT 860005216 - 7;")
        ),
        ("860005216-1;", "check digit does not match"),
        ("860005216-7;3", "check digit does not match"),
        ("860.005.216,00;", "860005216-7"),
        ("860005216;1", "check digit does not match"),
        ("1020304050;", "1020304050-8"),
        ("10203040508;", "may or may not be the check digit"),
    ],
)
def test_a_nit_is_read_with_or_without_its_dots_and_check_digit(typed, found):
    [row] = read("accounts", f"{ACCOUNTS}uno;Ficticia;NIT;{typed};sí;contract;M-1;exempt")
    assert found in (str(row.problems[0]) if row.problems else row.values["document_number"])


def packed(size):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(size))
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b" \n", "is empty"),
        (b"from,to,security\nA,B,C", "These are missing: Nominal, Reason."),
        (b"from,to,security,nominal,cantidad,reason\nA,B,C,1,1,x", "Two columns stand for"),
        (CLEAN.replace("date", "Fecha efectiva").encode(), "Is “Fecha efectiva” the column “Settlement date”"),
        (CLEAN.replace("nominal", "Nominal (millones)").encode(), "brackets"),
        (COLOMBIAN.replace("2.000.000,50", "2.000,50").encode(), "not the sum of the rows"),
        *((f"{CLEAN}GÓMEZ DÍAZ".encode(name), "accents") for name in ("cp850", "mac_roman")),
        (f"{CLEAN}PeÃ±a".encode(), "accents"),
        (CLEAN.splitlines()[0].encode(), "no row under"),
        (CLEAN.encode() + b'"ALFA,x\n', "not CSV"),
        (COLOMBIAN.encode("cp850"), "accents cannot be read"),
        (COLOMBIAN.encode("mac_roman"), "accents cannot be read"),
        (b"\xd0\xcf\x11\xe0", "old XLS"),
        (workbook(CELLS, CELLS), "Several sheets"),
        (workbook(CELLS)[:-100], "damaged"),
        (packed(200_000), "Unpacked"),
        (b"a" * (grid.LARGEST + 1), "at most 10 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_says_why(content, words, monkeypatch):
    monkeypatch.setattr(grid, "LARGEST_UNPACKED", 100_000)
    with pytest.raises(Refusal, match=words):
        read("transfers", content)


def test_nothing_is_applied_until_a_checker_confirms_and_the_same_rows_twice_are_noticed(market):
    waiting = market.transfer("BETA", source="BETA", target="ALFA", security="T34")
    content = TRANSFERS + "ALFA,BETA,T30,1000000,donation\nBETA,ALFA,T34,1000000,donation\n"
    page = market.browser("ALFA.maker").post(
        "/import/?kind=transfers", {"file": SimpleUploadedFile("t.csv", content.encode())}, follow=True
    )
    file = page.context["row"]
    request = submit(market, "ALFA.maker", file).request_id
    assert (file.status, Order.objects.count()) == ("ready", 1)
    assert "Three million" in text_of(market.browser("ALFA.checker").get(f"/requests/{request}/"))
    market.must("ALFA.checker", "request.confirm", request=request)
    assert (fresh(file).status, market.holding("ALFA/ANA"), status_of(waiting)) == ("imported", 52 * M, "settled")
    assert list(Order.objects.order_by("id").values_list("status", "reference"))[1:] == [
        ("settled", f"IMP-{file.pk}-2"),
        ("unmatched", f"IMP-{file.pk}-3"),
    ]
    posting = Order.objects.get(reference=f"IMP-{file.pk}-2").postings.get()
    [(entry, confirmation)] = market.browser("ALFA.auditor").get(f"/postings/{posting.pk}/").context["people"]
    assert (entry.who, confirmation.who) == ("ALFA.maker", "ALFA.checker")
    again = upload(market, "ALFA", "transfers", content.replace(",", ";").encode("utf-16"))
    assert submit(market, "ALFA", again).refusal.code == "duplicate"
    assert submit(market, "ALFA", again, again=True).refusal is None


def test_each_row_shows_its_problem_and_a_file_with_one_cannot_be_sent(market):
    file = upload(
        market,
        "ALFA",
        "transfers",
        TRANSFERS + "ALFA,ALFA/NADIE,T30,1000000,donation\nBETA,GAMA,T30,1000000,donation\nALFA,BETA,T30,7,<b>\n",
    )
    page = text_of(market.browser("ALFA.checker").get(f"/imports/{file.pk}/"))
    assert (file.status, file.problems, submit(market, "ALFA", file).refusal.code) == ("faulty", 3, "not_pending")
    assert all(words in page for words in ("no account ALFA/NADIE", "GAMA is not your entity", "&lt;b&gt;"))
    market.must("ALFA", "user.set_scope", user="ALFA.maker", all_accounts=False)
    assert market.browser("ALFA.maker").get(f"/import-file/{file.pk}/").status_code == 404
    values = {"kind": "prices", "name": "p.csv", "content": base64.b64encode(b"x").decode()}
    assert market.refusal("BETA.maker", "import.upload", **values) == "forbidden"


@pytest.mark.parametrize("at_once", [200, 1])
def test_a_row_that_can_no_longer_be_applied_stops_them_all(market, monkeypatch, at_once):
    monkeypatch.setattr(work, "AT_ONCE", at_once)
    monkeypatch.setattr(work, "CHUNK", 1)
    file = upload(market, "ALFA", "transfers", TRANSFERS + "ALFA,ALFA/LUIS,T30,1000000,donation\n")
    market.must("ALFA", "account.close", account="ALFA/LUIS", reason="Se fue")
    answer = submit(market, "ALFA", file)
    celery.work.run("imports")
    assert "Line 3 can no longer be applied" in str(answer.refusal or fresh(file).why)
    assert (Order.objects.count(), fresh(file).status) == (0, "ready" if answer.refusal else "not_imported")


def test_rows_that_together_would_uncover_a_measure_are_refused(market):
    market.trade(seller="ALFA/ANA", nominal=M, amount=900 * M)
    legal.embargo(market, account="ALFA/ANA", security="T30", nominal=30 * M)
    file = upload(
        market, "ALFA", "transfers", "from,to,security,nominal,reason\n" + "ALFA/ANA,ALFA,T30,15000000,donation\n" * 2
    )
    assert [row.line for row in file.rows.exclude(problem=None)] == [3]


def test_each_receipt_meets_a_measure_only_if_its_own_half_is_waiting(market):
    market.transfer("ALFA", source="ALFA/ANA", target="BETA", nominal=40 * M)
    market.trade(seller="ALFA/ANA", nominal=M, amount=900 * M)
    legal.embargo(market, account="ALFA/ANA", security="T30", nominal=30 * M)
    rows = "".join(f"ALFA/ANA,BETA,T30,{millions * M},donation\n" for millions in (1, 40, 45))
    file = upload(market, "BETA", "transfers", "from,to,security,nominal,reason\n" + rows)
    assert [row.line for row in file.rows.exclude(problem=None)] == [3]


def test_a_file_that_breaks_the_reader_holds_up_no_other(market, monkeypatch):
    monkeypatch.setattr(work, "READ_AT_ONCE", 0)
    first, second = upload(market, kind="accounts"), upload(market)
    read = reading.read
    monkeypatch.setattr(reading, "read", lambda sheet, content: read(sheet, content) if sheet.total else 1 / 0)
    assert (celery.work.run("imports"), fresh(first).status, fresh(second).status) == (2, "faulty", "ready")


def test_a_large_file_is_read_and_applied_in_the_background(market, monkeypatch):
    for name, value in (("AT_ONCE", 2), ("READ_AT_ONCE", 10), ("CHUNK", 4)):
        monkeypatch.setattr(work, name, value)
    rows = "".join(
        f"C{n};Cliente ficticio Peña {n};Cédula de ciudadanía;99.100.00{n};;x;contract;M-1;exempt\n" for n in range(10)
    )
    positions = "cuenta;especie;cantidad;soporte\n" + "".join(f"ALFA/C{n};T30;1.000.000;Migración\n" for n in range(10))
    for code, kind, text in (("ALFA", "accounts", ACCOUNTS + rows), ("DCV", "positions", positions)):
        file = upload(market, code, kind, text.encode("cp1252"))
        assert "<progress" in text_of(market.browser(f"{code}.maker").get(f"/imports/{file.pk}/"))
        assert (celery.work.run("imports"), fresh(file).status) == (1, "ready")
        submit(market, code, fresh(file))
        assert (fresh(file).status, celery.work.run("imports"), fresh(file).status) == ("applying", 1, "imported")
        assert notices_of(code)[-1] == f"File {file.pk} was applied."
    account = Account.objects.get(code="ALFA/C7")
    assert (account.holder, account.document_number, market.holding("ALFA/C7")) == (
        "Cliente ficticio Peña 7",
        "99100007",
        M,
    )
    assert Event.objects.filter(name="account.open", subject_key="ALFA/C7", actor_name="ALFA.maker").exists()
    assert upload(market, "ALFA", "accounts", ACCOUNTS + rows).pk and celery.work.run("imports")
    assert market.browser("ALFA.maker").get("/api/v1/imports").json()["items"][0]["problems"] == 10


def test_prices_index_values_and_a_reconciliation_list(market):
    prices = upload(market, "DCV", "prices", "Emisión;Precio sucio\nT30;99,125\nT34;80\n")
    assert [row.line for row in prices.rows.exclude(warning=None)] == [3]
    submit(market, "DCV", prices)
    submit(market, "DCV", upload(market, "DCV", "indices", "Fecha;UVR\n2/03/2026;395,1234\n3/03/2026;395,2"))
    assert (str(Price.objects.filter(security__code="T30").latest("id").dirty_price), IndexValue.objects.count()) == (
        "99.125000",
        2,
    )
    order = market.trade(date=TOMORROW)
    emergency.declare(market)
    text = "Referencia;Estado;Vendedor;Comprador;Emisión;Nominal;Monto;Fecha\n"
    text += f"{order.reference};sent;ALFA;BETA;T30;100.000.000;$ 99.000.000;3/3/2026"
    submit(market, "MEC", upload(market, "MEC", "reconciliation", text))
    assert str(Finding.objects.get()) == "Both agree."


@pytest.mark.parametrize("language", ["en", "es-co"])
def test_each_template_is_read_back(market, language):
    for user, kinds in (
        ("ALFA.maker", ("transfers", "accounts")),
        ("DCV.maker", ("positions", "prices", "indices", "reconciliation")),
    ):
        browser = market.browser(user, language)
        for kind in kinds:
            for form in ("csv", "xlsx"):
                keys, *_ = reading._header(
                    SHEETS[kind], body_of(browser.get("/import/", {"kind": kind, "template": form}))
                )
                assert keys == list(SHEETS[kind].columns)


def test_the_command_prints_how_a_file_is_read(tmp_path):
    (path := tmp_path / "mis traslados.csv").write_bytes((COLOMBIAN + "ALFA;BETA;T30;x;fusion").encode("cp1252"))
    done = dcv("import", "--check", "transfers", path, XDG_DATA_HOME=str(tmp_path / "home"))
    assert (done.returncode, done.stdout) == (1, CLEAN)
    assert ("Observación" in done.stderr, "Line 8. Nominal" in done.stderr, (tmp_path / "home").exists()) == (
        True,
        True,
        False,
    )
