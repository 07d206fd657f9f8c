from decimal import Decimal

import pytest
from django.utils import translation
from hypothesis import given
from hypothesis import strategies as st

from dcv import money
from dcv.fields import Money
from dcv.refusals import Refusal


@pytest.mark.parametrize("language", ["es-co", "en"])
@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("1.234.567,89", "1234567.89"),
        ("1,234,567.89", "1234567.89"),
        ("1'500.000,50", "1500000.5"),
        ("1.200’500.000", "1200500000"),
        ("1 234 567,8", "1234567.8"),
        ("$ 1.000.000", "1000000"),
        ("1000,5", "1000.5"),
        ("1000.50", "1000.5"),
        ("1.000,50", "1000.5"),
    ],
)
def test_an_amount_that_can_be_read_one_way_is_read_in_either_language(language, typed, meant):
    with translation.override(language):
        assert money.parse_typed(typed) == Decimal(meant)


@pytest.mark.parametrize(("language", "own", "foreign"), [("es-co", "1.000", "1,000"), ("en", "1,000", "1.000")])
def test_one_separator_before_three_digits_is_thousands_only_in_the_users_language(language, own, foreign):
    with translation.override(language):
        assert money.parse_typed(own) == 1000
        for ambiguous in (foreign, "1234.567", "0.500"):
            with pytest.raises(money.AmbiguousNumberError):
                money.parse_typed(ambiguous)


@pytest.mark.parametrize("typed", ["98.125", "98,125", "98,125 %"])
def test_a_rate_is_never_read_as_thousands(typed):
    with translation.override("es-co"):
        assert money.parse_typed(typed, grouped=False) == Decimal("98.125")


@pytest.mark.parametrize(
    "typed", ["1.00.000", "1.000.00", "1,000.000", "1e6", "-5", "NaN", "", "١٢", "1..0", "1.000,000,0"]
)
def test_anything_else_is_refused(typed):
    with pytest.raises(ValueError):
        money.parse_typed(typed)


@given(st.integers(1, 10**18 - 1), st.sampled_from(["es-co", "en"]))
def test_what_is_shown_can_be_typed_back(hundredths, language):
    amount = Decimal(hundredths) / 100
    with translation.override(language):
        assert money.parse_typed(money.pesos(amount)) == money.parse_typed(money.figure(amount)) == amount


@pytest.mark.parametrize(
    ("amount", "language", "words"),
    [
        ("1", "es-co", "un peso"),
        ("21000000", "es-co", "veintiún millones de pesos"),
        ("31001.21", "es-co", "treinta y un mil un pesos con veintiún centavos"),
        ("2000000000000", "es-co", "dos billones de pesos"),
        ("1500000000.01", "en", "one billion, five hundred million pesos and one centavo"),
    ],
)
def test_amounts_are_spelled_out(amount, language, words):
    with translation.override(language):
        assert money.in_words(Decimal(amount)) == words


@pytest.mark.parametrize("given", [0.1, "0", "-1", "1.001", "1e3", "1,5", "Infinity", "1" * 17, True])
def test_a_money_field_takes_only_exact_positive_centavos(given):
    with pytest.raises(Refusal):
        Money("").read(given)
