#!/usr/bin/env python
"""Django's management commands, with the embedded servers started for as long as one needs them."""

import sys

from dcv.cli import manage

if __name__ == "__main__":
    manage(sys.argv)
