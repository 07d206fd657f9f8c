"""What a holder is due (DFV-56 art. 20). Pure."""

from decimal import Decimal
from typing import NamedTuple

from dcv.money import centavos


class Due(NamedTuple):
    interest: Decimal
    principal: Decimal
    withheld: Decimal

    @property
    def net(self) -> Decimal:
        return self.interest + self.principal - self.withheld


def due(*, nominal: Decimal, coupon: Decimal, redemption: Decimal, unit: Decimal, withholding: Decimal) -> Due:
    """The sum is rounded once, and the principal takes up the difference. Only interest is withheld from."""
    interest = centavos(nominal * unit * coupon / 100)
    total = centavos(nominal * unit * (coupon + redemption) / 100)
    return Due(interest, total - interest, centavos(interest * withholding / 100))
