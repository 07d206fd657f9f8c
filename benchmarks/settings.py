"""The product's settings, on a clock that is shifted into business hours."""

import os
from datetime import timedelta

from dcv.settings import *  # noqa: F403

CLOCK_SHIFT = timedelta(seconds=int(os.environ["BENCH_CLOCK_SHIFT"]))
