"""The demo's participants and issues. The banks and clients are made up; the TES are real."""

import random
from datetime import date
from decimal import Decimal
from typing import NamedTuple

MILLION = 1_000_000
BILLION = 1000 * MILLION

BANKS = {
    "ALFA": "Banco Ficticio Alfa",
    "BETA": "Banco Ficticio Beta",
    "GAMA": "Banco Ficticio Gama",
    "DELTA": "Banco Ficticio Delta",
    "EPSILON": "Corporación Financiera Ficticia Épsilon",
    "ZETA": "Banco Ficticio Zeta",
    "IOTA": "Comisionista Ficticia Iota",
    "LAMBDA": "Banco Ficticio Lambda",
    "SIGMA": "Banco Ficticio Sigma",
}
# Left out of the random trades, each for a story of its own.
SHORT_OF_CASH = ("KAPA", "Banco Ficticio Kapa")
CUSTODIAN = ("OMEGA", "Fiduciaria Custodia Ficticia Omega")
WITH_AGENT = ("TAU", "Fiduciaria Ficticia Tau")

CLIENTS = {
    "ANA": {"holder": "Ana Ejemplo (ficticia)", "withholding": "4"},
    "LUIS": {"holder": "Luis Muestra (ficticio)", "withholding": "4", "mandate": "power_of_attorney"},
    "PENSION": {"holder": "Fondo de Pensiones Ficticio", "tax_status": "exempt", "document_type": "nit"},
    "CAFE": {"holder": "Café Imaginario S.A.S.", "tax_status": "self_withholder", "document_type": "nit"},
}


class Tes(NamedTuple):
    code: str
    coupon: str
    matures: date
    # On 14 August 2026, from the Ministerio de Hacienda's daily debt report.
    rate: Decimal
    clean_price: Decimal
    isin: str = ""

    @property
    def issued(self) -> date:
        """The code gives the term in years, and then the maturity."""
        return self.matures.replace(year=self.matures.year - int(self.code[4:6]))


TES = (
    Tes("TFIT08031127", "5.75", date(2027, 11, 3), Decimal("12.080"), Decimal("93.126")),
    Tes("TFIT05220829", "11.00", date(2029, 8, 22), Decimal("12.066"), Decimal("97.413")),
    Tes("TFIT16180930", "7.75", date(2030, 9, 18), Decimal("12.100"), Decimal("86.528")),
    Tes("TFIT16300632", "7.00", date(2032, 6, 30), Decimal("12.060"), Decimal("79.488")),
    Tes("TFIT16181034", "7.25", date(2034, 10, 18), Decimal("11.936"), Decimal("76.292"), "COL17CT03615"),
    Tes("TFIT16090736", "6.25", date(2036, 7, 9), Decimal("11.830"), Decimal("68.390")),
    Tes("TFIT21280542", "9.25", date(2042, 5, 28), Decimal("11.957"), Decimal("81.079")),
    Tes("TFIT31261050", "7.25", date(2050, 10, 26), Decimal("11.868"), Decimal("63.601")),
)


def alive(day: date) -> list[Tes]:
    """The issues with at least two months to run."""
    return [tes for tes in TES if (tes.matures - day).days > 60]


def cash_for(tes: Tes, nominal: int, dice: random.Random) -> Decimal:
    """A plausible amount, near the issue's published price."""
    return round(nominal * (tes.clean_price + Decimal(dice.randint(0, 2500)) / 1000) / 100, 2)


def trade(day: date, dice: random.Random, **terms: object) -> dict[str, object]:
    seller, buyer = dice.sample(list(BANKS), 2)
    tes, nominal = dice.choice(alive(day)), dice.randint(1, 8) * 500 * MILLION
    amount = cash_for(tes, nominal, dice)
    return {
        "reference": f"MEC-{day:%y%m%d}-{dice.randrange(10**8):08}",
        **{"seller": seller, "buyer": buyer, "security": tes.code, "nominal": nominal, "amount": amount, "date": day},
        **terms,
    }
