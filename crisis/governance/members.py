"""The parties to the protocol and its bodies (DFV-56 art. 38 and 45), and how they decide (art. 52). Pure."""

from collections.abc import Collection

from django.db import models
from django.utils.translation import gettext_lazy as _


class Member(models.TextChoices):
    BANREP = "BANREP", "Banco de la República"
    BVC = "BVC", "Bolsa de Valores de Colombia"
    CCDC = "CCDC", "Cámara de Compensación de Divisas"
    CRCC = "CRCC", "Cámara de Riesgo Central de Contraparte"
    DECEVAL = "DECEVAL", "Deceval"
    DERIVEX = "DERIVEX", "Derivex"
    GFI_SECURITIES = "GFI_SECURITIES", "GFI Securities Colombia"
    GFI_EXCHANGE = "GFI_EXCHANGE", "GFI Exchange Colombia"
    PRECIA = "PRECIA", "Precia"
    PIP = "PIP", "PiP Colombia"
    SETICAP_FX = "SETICAP_FX", "SET-ICAP FX"
    SETICAP_SECURITIES = "SETICAP_SECURITIES", "SET-ICAP Securities"
    TRADITION = "TRADITION", "Tradition Colombia"
    TRADITION_SECURITIES = "TRADITION_SECURITIES", "Tradition Securities Colombia"


class Body(models.TextChoices):
    COMMITTEE = "committee", _("Crisis committee")
    COORDINATION = "coordination", _("Coordinating team")
    LEGAL = "legal", _("Legal team")
    COMMUNICATIONS = "communications", _("Communications team")


ESSENTIAL = (Member.BANREP, Member.BVC, Member.CCDC, Member.CRCC)


def essential_in(body: str) -> tuple[Member, ...]:
    """Art. 58 gives the coordinating team the committee's rules. The other two have none."""
    return ESSENTIAL if body in (Body.COMMITTEE, Body.COORDINATION) else ()


def absent(body: str, present: Collection[str]) -> list[Member]:
    return [member for member in essential_in(body) if member not in present]


def has_quorum(body: str, present: Collection[str]) -> bool:
    return len(present) > 1 and not absent(body, present)


def carries(body: str, *, present: Collection[str], in_favour: Collection[str]) -> bool:
    """More than half of those who take part, whether or not they vote, with every essential member among them."""
    return 2 * len(in_favour) > len(present) and not absent(body, in_favour)
