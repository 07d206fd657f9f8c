"""What monitoring should know of the chain and the verification."""

from compliance.integrity import records
from compliance.integrity.models import Block, Verdict, Verification
from dcv import db
from dcv.monitoring.metrics import Gauge


def read() -> list[Gauge]:
    behind = 0
    for stream, table in records.TABLES.items():
        linked = Block.objects.filter(stream=stream).order_by("-id").values_list("highest", flat=True).first()
        behind += db.rows(f"SELECT count(*) FROM {table} WHERE id > %s", [linked or 0])[0][0]
    last = Verification.objects.exclude(status=Verdict.WAITING).order_by("id").last()
    ended = int(last.ended_at.timestamp()) if last and last.ended_at else 0
    return [
        Gauge("chain_backlog_records", "Postings and events that are not yet in the hash chain", behind),
        Gauge(
            "books_broken", "1 if the latest verification found a fault", bool(last and last.status == Verdict.BROKEN)
        ),
        Gauge("books_verified_timestamp_seconds", "When it ended, or 0", ended),
    ]
