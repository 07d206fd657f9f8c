"""Each role's work in the depository, from end to end."""

import io
import json
import re
import subprocess
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from dcv.simulator.stage import made_up_nit
from tests.browser.axe import violations
from tests.browser.demo.steps import PAPER, confirm, download, enter
from tests.command import dcv, environment
from tests.legal import PDF
from tests.messages import Read

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("demo")]


def available(page, account, issue):
    page.goto(f"/positions/?account={account}&security={issue}")
    return int(re.sub(r"\D", "", page.locator("tbody td.num").first.inner_text()))


def test_a_maker_enters_a_transfer_a_checker_confirms_it_and_the_books_show_it(demo, as_user):
    maker, issue = as_user("ALFA.maker", locale="es-CO"), demo.issue()
    before = available(maker, "ALFA/LUIS", issue)
    maker.get_by_role("link", name="Transferir valores").click()
    expect(maker.get_by_role("combobox", name="Cuenta de origen")).to_be_focused()
    # By keyboard alone.
    for typed, option in (("ana ejem", "ALFA/ANA"), ("muestra", "ALFA/LUIS"), (issue[4:], issue)):
        maker.keyboard.type(typed)
        expect(maker.get_by_role("listbox").get_by_role("option")).to_have_text([re.compile(option)])
        maker.keyboard.press("ArrowDown")
        maker.keyboard.press("Tab")
    maker.keyboard.type("7.700.000")
    maker.keyboard.press("Tab")
    maker.keyboard.type("Don")
    expect(maker.get_by_text("siete millones setecientos mil")).to_be_visible()
    expect(maker.get_by_text("Disponible ahora")).to_be_visible()
    maker.get_by_role("button", name="Enviar a confirmación").dblclick()
    expect(maker.get_by_text("debe confirmarla otra persona")).to_be_visible()
    expect(maker.get_by_role("button", name="Confirmar")).to_have_count(0)
    assert available(maker, "ALFA/LUIS", issue) == before

    checker = as_user("ALFA.checker")
    checker.get_by_role("cell", name="Deliver 7,700,000").click()
    expect(checker.get_by_text("Seven million, seven hundred thousand")).to_be_visible()
    checker.get_by_role("button", name="Confirm").click()
    checker.get_by_role("link", name=re.compile(r"^Order \d+")).click()
    expect(checker.get_by_role("heading", level=1)).to_contain_text("Settled")
    assert available(maker, "ALFA/LUIS", issue) == before + 7_700_000

    auditor = as_user("ALFA.auditor")
    auditor.get_by_role("link", name="Audit trail").click()
    auditor.get_by_label("Topic").select_option("transfer")
    expect(auditor).to_have_url(re.compile("topic=transfer"))
    rows = auditor.get_by_role("row").filter(has_text="Deliver 7,700,000")
    expect(rows).to_have_text([re.compile("ALFA.checker.*Confirmed", re.S), re.compile("ALFA.maker.*Entered", re.S)])


def test_a_trade_from_the_api_waits_for_cash_and_settles_through_the_worker(demo, as_user):
    trade = {
        "seller": "ALFA",
        "buyer": "KAPA",
        "security": demo.issue(),
        "nominal": "1000000000",
        "amount": "900000000.25",
    }
    number = demo.api("actions/trade.submit", {"reference": "B-1", **trade})["subject"]["key"]
    buyer = as_user("KAPA.maker", at=f"/orders/{number}/")
    expect(buyer.locator("#explanation")).to_have_text("Waiting for cash: KAPA is $ 150,000,000.25 short.")

    operator = as_user("DCV.maker")
    operator.get_by_role("link", name="Fund a cash account").click()
    operator.get_by_role("combobox", name="Entity").fill("KAPA")
    operator.get_by_label("Amount").fill("150,000,000.25")
    operator.get_by_role("button", name="Send for confirmation").click()
    operator.wait_for_url("**/requests/*/")
    checker = as_user("DCV.checker", at=operator.url)
    checker.get_by_role("button", name="Confirm").click()
    # The buyer's page refreshes by itself.
    expect(buyer.get_by_role("heading", level=1)).to_contain_text("Settled")
    assert demo.api(f"orders/{number}")["status"] == "settled"


def test_a_bank_follows_a_repo_to_its_return_and_sees_next_months_coupons(demo, as_user):
    today = demo.api("orders?today=true")["items"][0]["date"]
    repo = {"kind": "repo", "seller": "ALFA", "buyer": "BETA", "security": demo.issue(), "nominal": "1000000000"}
    repo |= {"amount": "900000000", "final_amount": "900100000", "final_date": today, "reference": "B-3"}
    maker = as_user("ALFA.maker", at=f"/orders/{demo.api('actions/trade.submit', repo)['subject']['key']}/")
    maker.get_by_role("link", name=re.compile(r"^Operation \d+")).click()
    expect(maker.get_by_role("heading", level=1)).to_contain_text("Running")
    page = maker.url
    maker.get_by_role("link", name="Enter the return now").click()
    maker.get_by_role("button", name="Send for confirmation").click()
    maker.wait_for_url("**/requests/*/")
    checker = as_user("ALFA.checker", at=maker.url)
    maker.goto(page)
    checker.get_by_role("button", name="Confirm").click()
    expect(maker.get_by_role("heading", level=1)).to_contain_text("Returned")
    expect(maker.get_by_role("row").filter(has_text="900,100,000.00")).to_contain_text("Settled")

    maker.get_by_role("link", name="Payment calendar").click()
    maker.get_by_role("row").filter(has_text="FICT-MES").first.get_by_role("link").click()
    expect(maker.get_by_role("row").filter(has_text="ALFA/LUIS")).to_contain_text("$ 6,144,000.00")
    maker.goto(f"/securities/{demo.issue()}/")
    assert maker.evaluate("Chart.getChart(document.querySelector('canvas')).data.labels.length") > 10


def test_a_pledge_from_its_contract_to_its_release(demo, as_user):
    grantor, secured = as_user("DELTA.maker"), as_user("GAMA.maker", at="")
    terms = {"Grantor.s_account": "DELTA", "Secured_party.s_account": "GAMA", "Issue": demo.issue()}
    enter(
        grantor,
        "Pledge securities",
        **terms,
        Nominal="900,000,000",
        Expires_on="2099-01-15",
        Copy_of_the_contract=PAPER,
    )
    confirm(as_user("DELTA.checker", at=""), grantor)
    expect(grantor.get_by_text("Only GAMA can release it")).to_be_visible()
    expect(grantor.get_by_role("link", name="Release", exact=True)).to_have_count(0)
    secured.goto(grantor.url)
    assert download(secured, "Contract") == PDF
    checker = as_user("GAMA.checker", at="")
    for nominal, status in (("400,000,000", "In force"), ("", "Released")):
        enter(secured, "Release", Nominal=nominal)
        confirm(checker, secured)
        expect(secured.get_by_role("heading", level=1)).to_contain_text(status)


def test_an_embargo_from_finding_the_person_to_its_lifting(demo, as_user):
    maker, checker = as_user("DCV.maker", at=""), as_user("DCV.checker", at="")
    maker.goto("/holders/")
    maker.get_by_label("Search").fill(made_up_nit("PENSION").partition("-")[0])
    expect(maker.locator(".row-link")).to_have_count(1)
    maker.get_by_role("row").filter(has_text="ALFA/PENSION, BETA/PENSION").get_by_role("link").click()
    order = {"Kind": "Embargo", "Authority": "Juzgado ficticio", "Case_number": "B-4", "The_authority.s_order": PAPER}
    enter(maker, "Register a measure", **order, Amount="75,000,000")
    expect(maker.get_by_text("ALFA/PENSION · TFIT").first).to_be_visible()
    confirm(checker, maker)
    expect(maker.get_by_role("heading", level=1)).to_contain_text("Applied")
    enter(maker, "Write the reply")
    confirm(checker, maker)
    assert "75.000.000,00" in PdfReader(io.BytesIO(download(maker, "Reply to the authority"))).pages[0].extract_text()
    enter(maker, "Lift the measure")
    confirm(checker, maker)
    expect(maker.get_by_role("heading", level=1)).to_contain_text("Lifted")


def test_a_sanction_from_the_breach_to_a_warning_and_a_disablement(as_user):
    maker, checker, bank = as_user("DCV.maker", at=""), as_user("DCV.checker", at=""), as_user("TAU.maker")
    maker.goto("/entities/TAU/")
    enter(maker, "Open a case", Obligation="Art. 9.11: keeping clients' securities apart", Facts="Hechos ficticios")
    confirm(checker, maker)
    enter(maker, "Request an explanation")
    confirm(checker, maker)
    bank.reload()
    bank.get_by_role("row").filter(has_text="Explanation requested").get_by_role("link").click()
    enter(bank, "Answer the request", Explanation="Primero.\nSegundo.", Signed_report_or_evidence=PAPER)
    confirm(as_user("TAU.checker", at=""), bank)
    enter(maker, "Send a warning", Grounds="No basta")
    confirm(checker, maker)
    expect(bank.get_by_role("heading", level=1)).to_contain_text("Warning sent")
    assert download(bank, "Warning").startswith(b"%PDF")
    maker.goto("/entities/TAU/")
    enter(maker, "Disable a depositor", Authority="Supervisor ficticio")
    confirm(checker, maker)
    bank.goto("/entities/TAU/")
    expect(bank.get_by_role("heading", level=1)).to_contain_text("Disabled")
    enter(maker, "Lift the sanction", **{"The_authority.s_decision": "R-2"})
    confirm(checker, maker)
    bank.reload()
    expect(bank.get_by_role("heading", level=1)).to_contain_text("Active")


def test_a_bank_meets_its_margin_call_with_what_the_page_suggests(as_user):
    maker = as_user("ALFA.maker")
    maker.get_by_role("row").filter(has_text="To be met").get_by_role("link").click()
    call = maker.url
    maker.get_by_role("link", name="See what would meet it").click()
    maker.get_by_role("link", name="Post these").first.click()
    expect(maker.locator("#preview")).to_contain_text(re.compile(r"Missing, after this\s*\$\s0.00"))
    maker.get_by_role("button", name="Send for confirmation").click()
    maker.wait_for_url("**/requests/*/")
    confirm(as_user("ALFA.checker", at=""), maker)
    expect(maker.get_by_role("heading", level=1)).to_contain_text("Covered")
    maker.goto(call)
    expect(maker.get_by_role("heading", level=1)).to_contain_text("Met")
    maker.goto("/haircuts/TFIT31261050/")
    assert maker.evaluate("Chart.getChart(document.querySelector('canvas')).data.datasets.length") == 3


def test_an_auditor_finds_who_moved_securities_and_who_approved_it_in_three_clicks(demo, as_user):
    auditor = as_user("ALFA.auditor", at="/positions/")
    auditor.get_by_role("row").filter(has_text="ALFA/VENCIMIENTO").first.get_by_role("link").click()
    auditor.get_by_role("row").filter(has_text="500,000,000.00").first.get_by_role("link").click()
    people = auditor.locator(".card", has_text="Who entered it, and who approved it")
    expect(people).to_contain_text(re.compile("Deliver .*Entered by.*ALFA.maker.*Confirmed by.*ALFA.checker", re.S))


def test_a_bank_takes_its_sealed_statement_and_anyone_checks_its_certificate(demo, as_user, new_page):
    bank = as_user("ALFA.maker", at="/accounts/ALFA/ANA/")
    bank.get_by_role("link", name="Statement", exact=True).click()
    yesterday = demo.api("seals")["items"][0]["date"]
    for label in ("From", "Until"):
        bank.get_by_label(label).fill(yesterday)
    bank.get_by_role("button", name="Show", exact=True).click()
    expect(bank.get_by_role("heading", name="Seal of the close of")).to_be_visible()
    assert violations(bank) == []
    assert f"date: {yesterday}" in PdfReader(io.BytesIO(download(bank, "PDF"))).pages[-1].extract_text()
    bank.goto("/certificates/1/")
    paper = PdfReader(io.BytesIO(download(bank, "Statement of deposit"))).pages[0].extract_text()
    visitor = new_page(demo.url, width=390)
    visitor.goto("/")
    visitor.get_by_role("link", name="Check a certificate").click()
    visitor.get_by_label("Verification code").fill(re.search(r"(\w{4}-){4}\w{4}", paper)[0])
    visitor.keyboard.press("Enter")
    expect(visitor.get_by_text("and it stands")).to_be_visible()
    assert violations(visitor) == []


def test_the_manual_s_commands_take_an_integrator_to_a_settled_trade(demo):
    manual = (Path(__file__).parents[3] / "docs" / "messages.md").read_text(encoding="utf-8")
    send, read = re.findall(r"```sh\n(.*?)```", manual, re.S)
    variables = environment(DCV_URL=demo.url, TOKEN=(demo.home.path / "tokens" / "MEC").read_text())

    def run(commands):
        return subprocess.run(["sh", "-c", commands], env=variables, capture_output=True, check=True).stdout

    [number] = Read(run(send))["AcctSvcrTxId"]
    for _ in range(60):
        if mine := [m for m in json.loads(run(read))["items"] if str(m["order"]) == number and "025" in m["type"]]:
            break
        time.sleep(0.5)
    assert Read(mine[0]["xml"].encode())["SttldAmt/Amt"] == ["320000000.55"]


def test_a_spreadsheet_from_its_upload_to_its_confirmation(demo, as_user):
    maker = as_user("SIGMA.maker", at="/imports/")
    maker.get_by_role("link", name="Upload a spreadsheet").click()
    text = f"Origen;Destino;Emisión;Nominal;Motivo\nSIGMA;SIGMA/ANA;{demo.issue()};$ 3.500.000;Donación\n"
    maker.get_by_label("File", exact=True).set_input_files(
        {"name": "t.csv", "mimeType": "text/csv", "buffer": text.encode("cp1252")}
    )
    maker.get_by_role("button", name="Read it").click()
    expect(maker.get_by_role("row").filter(has_text="SIGMA/ANA")).to_contain_text("3,500,000")
    maker.get_by_role("link", name="Send the file for confirmation").click()
    expect(maker.locator("#preview")).to_contain_text("3,500,000")
    maker.get_by_role("button", name="Send for confirmation").click()
    maker.wait_for_url("**/requests/*/")
    confirm(as_user("SIGMA.checker", at=""), maker)
    expect(maker.get_by_role("heading", level=1)).to_contain_text("Applied")


def test_a_bank_sees_its_gridlock_and_the_operator_frees_it(as_user):
    bank, maker = as_user("ZETA.maker"), as_user("DCV.maker", at="/queues/")
    bank.get_by_role("link", name="Who waits on whom").click()
    expect(bank.locator(".waits text")).to_contain_text(["ZETA", "IOTA", "SIGMA"])
    expect(bank.locator(".tile", has_text="Least cash")).to_contain_text("$ 0.00")
    (watching := maker.context.new_page()).goto("/queues/")
    expect(watching.locator(".waits")).to_contain_text("ZETA")
    enter(maker, "Run liquidity saving")
    confirm(as_user("DCV.checker", at=""), maker)
    expect(watching.locator(".waits text", has_text="ZETA")).to_have_count(0)
    expect(maker.get_by_text("No other set was worth more")).to_be_visible()
    expect(bank.get_by_text("No order is waiting")).to_be_visible()


def test_the_demo_s_books_verify_while_it_runs(demo):
    done = dcv("verify", "--demo", "--home", demo.home.path)
    assert (done.returncode, "Intact: " in done.stdout) == (0, True), done
