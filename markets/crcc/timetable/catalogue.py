"""The windows, as a depository is founded with them."""

from datetime import time

from markets.crcc.members.models import ClearingPolicy, Segment
from markets.crcc.timetable.models import Stretch, Window
from markets.crcc.timetable.models import WindowName as W

# Each one's numeral, opening and close, and the request that extends it.
FIXED_INCOME = {
    W.SEN_ACCEPTANCE: (1, "08:00", "16:30", ""),
    W.OTHER_ACCEPTANCE: (1, "08:00", "18:45", ""),
    W.LOAN_ACCEPTANCE: (1, "15:30", "20:00", Stretch.TREASURY_LOANS),
    W.MANAGEMENT: (2, "08:00", "17:45", ""),
    W.COLLATERAL: (3, "07:00", "07:40", ""),
    W.AGENTS: (4, "08:00", "18:45", ""),
    W.CORRECTION: (5, "08:00", "18:45", ""),
    W.SIMULTANEOUS_SETTLEMENT: (6, "07:00", "20:00", ""),
    W.SIMULTANEOUS_DELAY: (7, "08:00", "17:00", ""),
    W.LOAN_SETTLEMENT: (8, "07:00", "20:00", Stretch.TREASURY_LOANS),
    W.LOAN_DELAY: (9, "08:00", "20:00", ""),
}
EQUITIES = {
    W.REPO_ACCEPTANCE: (1, "08:00", "18:00", ""),
    W.SHARE_LOAN_ACCEPTANCE: (2, "08:00", "19:00", ""),
    W.SPOT_ACCEPTANCE: (3, "08:00", "16:20", ""),
    W.SPOT_MANAGEMENT: (4, "08:00", "18:15", ""),
    W.SPOT_MANAGEMENT_ON_DAY: (5, "07:30", "12:30", Stretch.SPOT_DATE),
    W.ACCOUNTS: (6, "08:00", "18:00", ""),
    W.MIML: (7, "08:00", "17:00", ""),
    W.REPO_AGENTS: (8, "08:00", "16:45", ""),
    W.SHARE_LOAN_AGENTS: (9, "08:00", "18:15", ""),
    W.SPOT_AGENTS: (10, "08:00", "18:05", Stretch.SPOT),
    W.SPOT_AGENTS_ON_DAY: (11, "07:30", "12:30", Stretch.SPOT_DATE),
    W.SPOT_ALLOCATION: (12, "08:00", "18:05", Stretch.SPOT),
    W.SPOT_ALLOCATION_ON_DAY: (13, "07:30", "12:30", Stretch.SPOT_DATE),
    W.REPO_CORRECTION: (14, "08:00", "16:30", ""),
    W.SHARE_LOAN_CORRECTION: (15, "08:00", "18:15", ""),
    W.SPOT_CORRECTION: (16, "08:00", "18:05", Stretch.SPOT),
    W.SPOT_CORRECTION_ON_DAY: (17, "07:30", "12:30", Stretch.SPOT_DATE),
    W.REPO_SETTLEMENT: (18, "08:00", "18:00", Stretch.REPOS_AND_LOANS),
    W.REPO_RETURN: (18, "10:00", "18:00", Stretch.REPOS_AND_LOANS),
    W.SHARE_LOAN_SETTLEMENT: (19, "08:00", "19:00", Stretch.REPOS_AND_LOANS),
    W.SPOT_THIRD_PARTIES: (20, "12:45", "16:15", Stretch.SPOT),
    W.SPOT_SHARES: (20, "13:00", "16:15", Stretch.SPOT),
    W.SPOT_CASH: (20, "13:30", "15:00", Stretch.SPOT),
    W.SPOT_PARTIAL: (20, "16:15", "17:00", Stretch.SPOT),
    W.SPOT_EARLY: (21, "08:00", "16:10", Stretch.SPOT),
    W.SHARE_LOAN_EARLY: (22, "08:00", "18:25", ""),
    W.SPOT_DELAY: (23, "08:00", "17:00", ""),
    W.SHARE_LOAN_DELAY: (24, "08:00", "19:00", ""),
}


def found() -> None:
    ClearingPolicy.objects.create(pk=1)
    Window.objects.bulk_create(
        Window(
            name=name,
            segment=segment,
            numeral=numeral,
            opens=time.fromisoformat(opens),
            closes=time.fromisoformat(closes),
            stretch=stretch,
        )
        for segment, windows in ((Segment.FIXED_INCOME, FIXED_INCOME), (Segment.EQUITIES, EQUITIES))
        for name, (numeral, opens, closes, stretch) in windows.items()
    )
