"""ISO 20022 messages to send, and reading those that come back."""

from lxml import etree

from dcv import celery
from interchange.iso import outbox, schemas, xml
from interchange.iso.models import Flow, Message
from tests.market import FRIDAY, TODAY, M, references


def certify(market, *codes):
    for code in codes:
        market.must("DCV", "flow.certify", entity=code, flows=list(Flow.values), record="Acta ficticia")


def document(kind, root, content):
    return xml.write("Document", kind, {root: content})


def side(account):
    return {"Pty1": {"Id/PrtryId": {"Id": account.partition("/")[0], "Issr": "DCV"}, "SfkpgAcct/Id": account}}


def instruction(movement="DELI", own="ALFA", other="BETA", *, kind="TRAD", amount=99 * M, nominal=100 * M, **more):
    """An outright. Without an amount, one half of a free transfer. `more` replaces the elements that it names."""
    content = {
        "TxId": next(references),
        "SttlmTpAndAddtlParams": {"SctiesMvmntTp": movement, "Pmt": "APMT" if amount else "FREE"},
        "TradDtls": {"SttlmDt/Dt/Dt": TODAY},
        "FinInstrmId": {"OthrId": {"Id": "T30", "Tp/Prtry": "DCV"}},
        "QtyAndAcctDtls": {"SttlmQty/Qty/FaceAmt": nominal, "SfkpgAcct/Id": own},
        "SttlmParams": {"SctiesTxTp/Cd": kind},
        "RcvgSttlmPties" if movement == "DELI" else "DlvrgSttlmPties": side(other),
        "SttlmAmt": amount and {"Amt": xml.Pesos(amount), "CdtDbtInd": "CRDT" if movement == "DELI" else "DBIT"},
    }
    return document("sese.023.001.11", "SctiesSttlmTxInstr", content | more)


def half(movement="DELI", own="ALFA/ANA", other="BETA/ANA", **more):
    return instruction(movement, own, other, **{"kind": "PORT", "amount": None, "nominal": M} | more)


def financing(kind="REPU"):
    content = {
        "TxId": next(references),
        "TxTpAndAddtlParams": {"SctiesFincgTxTp": kind, "Pmt": "APMT"},
        "TradDtls/OpngSttlmDt/Dt": TODAY,
        "FinInstrmId/OthrId": {"Id": "T30", "Tp/Prtry": "DCV"},
        "QtyAndAcctDtls": {"SttlmQty/Qty/FaceAmt": 100 * M},
        "SctiesFincgDtls": {"TermntnDt/Dt/Dt": FRIDAY, "TermntnTxAmt/Amt": xml.Pesos(100_400_000)},
        "DlvrgSttlmPties": side("ALFA"),
        "RcvgSttlmPties": side("GAMA"),
        "OpngSttlmAmt": {
            "Amt": xml.Pesos(100 * M),
            "CdtDbtInd": "CRDT" if kind in ("REPU", "SBBK", "SECL") else "DBIT",
        },
    }
    return document("sese.033.001.11", "SctiesFincgInstr", content)


def cancellation(reference):
    about = {"TxId": reference, "SctiesMvmntTp": "DELI", "Pmt": "APMT"}
    return document("sese.020.001.07", "SctiesTxCxlReq", {"AcctOwnrTxId/SctiesSttlmTxId": about})


def modification(reference, **changes):
    return document(
        "sese.030.001.09", "SctiesSttlmCondsModReq", {"ReqDtls": {"Ref/AcctOwnrTxId": reference, **changes}}
    )


def cash(*amounts, entity="ALFA", status="BOOK"):
    entries = [
        {
            "Amt": xml.Pesos(abs(n)),
            "CdtDbtInd": "CRDT" if n > 0 else "DBIT",
            "Sts/Cd": status,
            "AcctSvcrRef": f"CUD-{n}",
            "BkTxCd": {},
        }
        for n in amounts
    ]
    content = {
        "GrpHdr": {"MsgId": "CUD-1", "CreDtTm": "2026-03-02T09:00:00"},
        "Ntfctn": {"Id": "N-1", "Acct/Id/Othr/Id": entity, "Ntry": entries},
    }
    return document("camt.054.001.10", "BkToCstmrDbtCdtNtfctn", content)


class Read:
    """A message that the depository sent. Where the schemas are at hand, it is validated."""

    def __init__(self, content, status=200):
        self.content, self.status, self.root = content, status, etree.fromstring(content)
        header, body = self.root
        self.type = xml.type_of(body)[:8]
        assert self["MsgDefIdr"] == [xml.type_of(body)]
        for part in (header, body):
            schemas.validate(part)

    def __getitem__(self, path):
        """The texts at a path, from anywhere in it."""
        found = self.root.findall(".//" + "/".join(f"{{*}}{step}" for step in path.split("/")))
        return [(element.text or "").strip() for element in found]

    @property
    def rejections(self):
        return self["Rjctd/Rsn/Cd/Cd"]


def post(market, code, content):
    response = market.system(code).post("/api/v1/iso20022", content, content_type="application/xml")
    return Read(response.content, response.status_code)


def sent(code=None, family=""):
    celery.work.run("messages")
    found = Message.objects.filter(type__startswith=family, **{"entity__code": code} if code else {}).exclude(
        sequence=None
    )
    return [Read(outbox.whole(message)) for message in found.select_related("entity").order_by("id")]
