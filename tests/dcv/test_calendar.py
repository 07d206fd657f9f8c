from datetime import date

import pytest

from dcv.calendar import Calendar


@pytest.mark.parametrize(
    ("day", "following"),
    [
        ("2026-03-06", "2026-03-09"),  # A weekend.
        ("2026-04-01", "2026-04-06"),  # Holy Week.
        ("2026-07-10", "2026-07-14"),  # The holiday that was created in 2026.
        ("2026-12-30", "2027-01-04"),  # The year's last business day.
        ("2028-12-28", "2029-01-02"),  # The same, when 31 December is a Sunday.
    ],
)
def test_the_next_business_day(day, following):
    assert Calendar().after(date.fromisoformat(day)) == date.fromisoformat(following)
    assert Calendar().before(date.fromisoformat(following)) == date.fromisoformat(day)


def test_a_declared_closure_is_skipped():
    assert Calendar(frozenset([date(2026, 3, 3)])).after(date(2026, 3, 2)) == date(2026, 3, 4)
