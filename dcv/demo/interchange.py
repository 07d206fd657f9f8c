"""The demo's certified flows, and two spreadsheets of ALFA's: one to put right, and one to send."""

import base64

from dcv import celery
from dcv.demo.story import Story
from dcv.simulator.stage import OPERATOR

HEAD = "Traslados ficticios;;;;\r\nCuenta de origen;Cuenta de destino;Emisión;Nominal;Motivo\r\n"


def certify(story: Story) -> None:
    """Near the end of the history. What came before is sent first, and so only to the systems."""
    celery.work.run("messages")
    story.must(
        OPERATOR,
        "flow.certify",
        entity="BETA",
        flows="settlement,financing,payments,margin,statements",
        record="Acta ficticia 12",
    )
    story.must(OPERATOR, "flow.certify", entity="ALFA", flows="settlement,statements", record="Acta ficticia 13")


def work_waiting(story: Story) -> None:
    rows = [f"ALFA;ALFA/VENCIMIENTO;{tes.code};$ 250.000.000;between_portfolios\r\n" for tes in story.issues[:3]]
    faulty = [rows[0].replace("VENCIMIENTO", "NADIE"), rows[1].replace("250.000.000", "250.050.001"), rows[2]]
    for name, lines in (("traslados-borrador.csv", faulty), ("traslados.csv", rows)):
        content = base64.b64encode((HEAD + "".join(lines)).encode("cp1252")).decode()
        story.must("ALFA.maker", "import.upload", kind="transfers", name=name, content=content)
    celery.work.run("messages")
