"""Steps for the tests of spreadsheets."""

import base64

from interchange.sheets.models import Import

TRANSFERS = "from,to,security,nominal,reason\nALFA,ALFA/ANA,T30,2000000,donation\n"


def encoded(content=TRANSFERS):
    return base64.b64encode(content if isinstance(content, bytes) else content.encode()).decode()


def upload(market, code="ALFA", kind="transfers", content=TRANSFERS):
    answer = market.must(f"{code}.maker", "import.upload", kind=kind, name="archivo.csv", content=encoded(content))
    return Import.objects.get(pk=answer.subject.key)


def submit(market, by, file, **more):
    return market.do(by, "import.submit", {"spreadsheet": file.pk, "rows": file.total, **more})
