"""`dcv verify`."""

from collections.abc import Sequence
from pathlib import Path

from django.db import connection
from django.utils import translation

from compliance.integrity.models import Block, Stream
from compliance.integrity.verify import verify
from dcv import signing
from dcv.runtime.home import StartError


def run(certificates: Sequence[Path]) -> int:
    if Block._meta.db_table not in connection.introspection.table_names():
        raise StartError("The database has no depository, or has lost its chain.")
    keys = {key.fingerprint: key for key in map(signing.Verifier.read, certificates)} or signing.trusted()
    result = verify(keys)
    with translation.override("en"):
        for fingerprint in keys:
            print(f"Trusted key: {fingerprint}")
        if result.faults:
            print(
                f"NOT INTACT. The first fault: {result.faults[0]}",
                *(f"  {fault}" for fault in result.faults[1:]),
                sep="\n",
            )
            return 1
    last = f", the last of {result.sealed_through}" if result.sealed_through else ""
    postings, events = result.counts[Stream.LEDGER], result.counts[Stream.TRAIL]
    print(f"Intact: {postings:,} postings, {events:,} events and {result.seals:,} seals{last}.")
    print("Every balance equals its entries, and every issue's holdings equal its outstanding amount.")
    return 0
