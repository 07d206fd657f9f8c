"""Reading a file against the books, and applying it whole. A small one is done at once, and a large one by a worker."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.db import InterfaceError, OperationalError, connections, transaction
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from dcv import db, locks, money
from dcv.access import Actor
from dcv.actions.base import Action
from dcv.actions.decisions import revive
from dcv.audit import trail
from dcv.audit.models import Event
from dcv.phrases import Bilingual, Phrase
from dcv.refusals import Refusal
from depositors.notices.models import Topic
from depositors.notices.sending import announce
from interchange.sheets import reading
from interchange.sheets.kinds import Sheet, WholeList
from interchange.sheets.models import BUSY, Import, ImportRow, ImportStatus
from interchange.sheets.reading import Row
from settlement.day import state
from settlement.runs import progress

logger = logging.getLogger(__name__)
CHUNK = 1000
# Rows, and bytes.
AT_ONCE, READ_AT_ONCE = 200, 30_000
# A warning may take queries of its own, so only a file of this many rows gets them.
WARNED = 5000
HAPPENED = trail.declare("import.changed", _("{what}"))


def _chunks(sheet: Sheet, rows: Sequence[Row]) -> Iterator[Sequence[Row]]:
    size = sheet.longest if isinstance(sheet, WholeList) else CHUNK
    return (rows[start : start + size] for start in range(0, len(rows), size))


def _why(sheet: Sheet, refusal: Refusal) -> Phrase:
    for key, fault in refusal.fields.items():
        if key in sheet.columns:
            return Phrase("{field}: {fault}", field=Phrase.of(sheet.columns[key].label), fault=fault)
    return refusal.phrase


def _vetted(sheet: Sheet, actor: Actor, rows: Sequence[Row]) -> list[Action]:
    """Their calls. A row that the rules refuse gets the problem."""
    calls = sheet.calls(actor, [row.values for row in rows])
    for row, refusal in zip(rows, sheet.action.vet_together(calls), strict=False):
        if refusal and isinstance(sheet, WholeList):
            raise refusal
        row.problems += [_why(sheet, refusal)] if refusal else []
    return calls


def _warning(call: Action) -> dict[str, Any] | None:
    texts = []
    for language in ("es", "en"):
        with translation.override(language):
            texts.append(" ".join(call.warnings()))
        if not texts[0]:
            return None
    return Phrase("{what}", what=Bilingual(*texts)).to_json()


def _sums(sheet: Sheet, rows: Sequence[Row]) -> dict[str, str]:
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for row in rows if sheet.total else ():
        sums[row.values[sheet.total_by]] += Decimal(row.values[sheet.total])
    return {code: money.plain(total) for code, total in sorted(sums.items())}


def read(file: Import) -> None:
    """It takes no lock and changes nothing but the file's own rows, so it may be killed and done again."""
    sheet, same, sender = file.sheet, Import.objects.filter(pk=file.pk), file.credential or file.user
    try:
        if sender is None or not sender.is_active:
            raise Refusal("maker_locked", "Whoever entered this request has since lost access. Reject it.")
        table, actor, warnings = reading.read(sheet, bytes(file.content)), sender.as_actor(), {}
        today = {"date": state.business_date().isoformat()} if "date" in sheet.columns else {}
        reading.mark_repeats(sheet, table.rows, **today)
        sound = [row for row in table.rows if not row.problems]
        done = len(table.rows) - len(sound)
        for rows in _chunks(sheet, sound):
            same.update(total=len(table.rows), done=done)
            for row, call in zip(rows, _vetted(sheet, actor, rows), strict=False):
                if len(sound) <= WARNED and not row.problems and not isinstance(sheet, WholeList):
                    warnings[row.line] = _warning(call)
            done += len(rows)
    except Refusal as refusal:
        same.update(status=ImportStatus.FAULTY, fault=refusal.phrase.to_json())
        return
    problems = {row.line: Phrase("{what}", what=row.problems).to_json() for row in table.rows if row.problems}
    with transaction.atomic():
        db.copy(
            ImportRow,
            [
                {
                    "file_id": file.pk,
                    "line": r.line,
                    "values": r.values,
                    "problem": problems.get(r.line),
                    "warning": warnings.get(r.line),
                }
                for r in table.rows
            ],
        )
        same.update(
            status=ImportStatus.FAULTY if problems else ImportStatus.READY,
            total=len(table.rows),
            done=len(table.rows),
            problems=len(problems),
            digests=[table.digest(), table.digest(**today)],
            notes=[note.to_json() for note in table.notes],
            sums={} if problems else _sums(sheet, table.rows),
        )


def _show_progress(file: Import, done: int) -> None:
    """From outside the transaction, or nobody would see it."""
    with closing(connections.create_connection("default")) as outside, outside.cursor() as cursor:
        cursor.execute("UPDATE interchange_import SET done = %s WHERE id = %s", [done, file.pk])


def apply(file: Import, actor: Actor, request_id: int | None) -> None:
    """Every row, or a refusal. The caller holds the gate alone, in the transaction that a refusal undoes."""
    sheet, done = file.sheet, 0
    # Each row is audited as coming from where the file was sent.
    if entry := Event.objects.filter(request=request_id or 0).order_by("id").first():
        actor = replace(actor, channel=entry.channel, address=entry.address)
    for rows in _chunks(sheet, [Row(*row) for row in file.rows.order_by("line").values_list("line", "values")]):
        if done:
            _show_progress(file, done)
        calls = _vetted(sheet, actor, rows)
        if row := next((row for row in rows if row.problems), None):
            raise Refusal(
                "invalid", "Line {line} can no longer be applied, so none is. {why}", line=row.line, why=row.problems[0]
            )
        for row, call in zip(rows, calls, strict=False):
            call.enter_as(request_id, f"IMP-{file.pk}-{row.line}")
        results = sheet.action.run_together(calls)
        trail.record(
            [
                trail.event(
                    call.name,
                    actor=actor,
                    entities=r.entities,
                    subject=r.subject,
                    data=call.stored(),
                    before=r.before,
                    after=r.after,
                )
                for call, r in zip(calls, results, strict=True)
            ]
        )
        done += len(rows)
    Import.objects.filter(pk=file.pk).update(status=ImportStatus.APPLIED, done=file.total)


def _apply_confirmed(file: Import) -> None:
    try:
        with progress.step():
            if file.request:
                apply(file, revive(file.request).actor, file.request_id)
            announce(HAPPENED, file, Topic.IMPORT, Phrase("File {number} was applied.", number=file))
    except Refusal as refusal:
        if refusal.code != "busy":
            with transaction.atomic():
                Import.objects.filter(pk=file.pk).update(
                    status=ImportStatus.FAILED, done=0, fault=refusal.phrase.to_json()
                )
                announce(
                    HAPPENED, file, Topic.IMPORT, Phrase("Nothing of file {number} was applied. See why.", number=file)
                )


def _work_on(file: Import) -> None:
    """A file that breaks the code must not hold up the others. One that meets a lost connection is tried again."""
    is_new = file.status == ImportStatus.READING
    try:
        (read if is_new else _apply_confirmed)(file)
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        logger.exception("File %s could not be handled.", file.pk)
        fault = Phrase("The depository met an error of its own, and applied nothing. Tell the operator.").to_json()
        Import.objects.filter(pk=file.pk).update(
            status=ImportStatus.FAULTY if is_new else ImportStatus.FAILED, fault=fault
        )


def do_due() -> int:
    """One worker at a time, so that the other goes on settling."""
    waiting, count = Import.objects.filter(status__in=BUSY).order_by("id"), 0
    if not waiting.exists():
        return 0
    with locks.if_free(locks.IMPORTS) as is_ours:
        for number in list(waiting.values_list("pk", flat=True)) if is_ours else ():
            with suppress(Import.DoesNotExist):
                file = waiting.get(pk=number)
                _work_on(file)
                count += 1
    return count
