"""The collateral that a new position needs. Pure. `value` is the nominal at the last close's price."""

from decimal import Decimal

from dcv.money import centavos


def for_loan(value: Decimal, fluctuation: Decimal) -> Decimal:
    """Art. 3.2.1.2, check 8."""
    return centavos(value * fluctuation / 100 + value)


def for_simultaneous(value: Decimal, fluctuation: Decimal) -> Decimal:
    """Of each side. Ours: each already has the other's cash or securities, so only the fluctuation is at risk."""
    return centavos(value * fluctuation / 100)
