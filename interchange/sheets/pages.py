"""The lists of uploaded files, and of their rows."""

from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import F, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv.access import Kind, readers
from dcv.actions import queries
from dcv.actions.models import RequestStatus
from dcv.fields import Choice, Code, Count, Moment, Number, Status, Text
from dcv.portal.filters import Filters, by_code, by_number
from dcv.portal.listing import Column, Listing, Offer, register
from interchange.sheets.actions import kinds_for, visible
from interchange.sheets.kinds import SHEETS, SheetKind
from interchange.sheets.models import BUSY, Import, ImportRow, ImportStatus

SHOWN = 50


class ImportFilters(Filters):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=SheetKind.choices)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=ImportStatus.choices)
    entity = by_code("entity__code", _("Entity"))


@register
class Imports(Listing):
    name = "imports"
    title = _("Spreadsheets")
    singular = _("File")
    icon = "file-spreadsheet"
    who = readers(*Kind)
    model = Import
    filters = ImportFilters
    search = ("name", "uploader")
    live = True
    empty = _("No spreadsheet has been uploaded. One enters many transfers, accounts or prices at once.")
    template = "interchange/import.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("name", Text(_("File name")), wrap=True, note="why"),
        Column("kind", Choice(_("Kind"), SheetKind)),
        Column("entity", Code(_("Entity")), "entity.code", page=False),
        Column("uploader", Text(_("Uploaded by"))),
        Column("uploaded_at", Moment(_("When")), sort="id"),
        Column("rows", Count(_("Rows")), "total"),
        Column("done", Count(_("Rows done")), page=False),
        Column("problems", Count(_("Rows with a problem"))),
        Column("fault", Text(_("Problem")), "why", page=False),
        Column("status", Status(_("Status"), ImportStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Import]:
        return visible(self.actor).select_related("entity")

    def caption(self, row: Import) -> str:
        return f"{row.name} · {row.get_kind_display()}"

    def links(self) -> list[tuple[str, str]]:
        return [(gettext("Upload a spreadsheet"), reverse("import"))] * bool(kinds_for(self.actor))

    def pending(self, row: Import) -> Any:
        requests = queries.visible(self.actor).filter(entity=row.entity_id, status=RequestStatus.PENDING)
        return requests.filter(action="import.submit", input__spreadsheet=row.pk).first()

    def context(self, row: Import) -> dict[str, Any]:
        remarked = Q(problem__isnull=False) if row.problems else Q(warning__isnull=False)
        lines = list(row.rows.filter(remarked).order_by("line")[:SHOWN])
        if not row.problems:
            lines += row.rows.exclude(remarked).order_by("line")[: SHOWN - len(lines)]
        columns = {key: c for key, c in row.sheet.columns.items() if any(key in line.values for line in lines)}
        return {
            "is_live": row.status in BUSY,
            "columns": columns.values(),
            "lines": [
                (line, [(c, c.show_stored(line.values.get(key))) for key, c in columns.items()]) for line in lines
            ],
            "sums": [(code, Decimal(total)) for code, total in row.sums.items()],
            "has_remarks": any(map(str, lines)),
            "pending": self.pending(row),
            "twin": row.twin() if row.status == ImportStatus.READY else None,
            "may_upload": row.kind in kinds_for(self.actor),
        }

    def offers(self, row: Import) -> list[Offer]:
        is_ready = row.status == ImportStatus.READY and row.entity_id == self.actor.entity_id and not self.pending(row)
        return [Offer("import.submit", {"spreadsheet": row.pk, "rows": row.total})] * is_ready


class RowFilters(Filters):
    file = by_number("file_id", _("File"))
    has_problem = django_filters.BooleanFilter("problem", "isnull", exclude=True, label=_("With a problem"))


@register
class ImportRows(Listing):
    name = "import-rows"
    title = _("Rows of spreadsheets")
    icon = "file-spreadsheet"
    who = Imports.who
    model = ImportRow
    filters = RowFilters
    search = ("~values",)
    order = ("-file", "line")
    empty = Imports.empty
    columns = (
        Column("line", Number(_("Line")), sort="line"),
        Column("file", Number(_("File")), "file_id"),
        Column("read", Text(_("Read as")), wrap=True),
        Column("problem", Text(_("Problem")), lambda row: str(row) * bool(row.problem), wrap=True),
        Column("warning", Text(_("Warning")), lambda row: str(row) * (not row.problem), wrap=True),
    )

    def rows(self) -> QuerySet[ImportRow]:
        return ImportRow.objects.filter(file__in=visible(self.actor)).annotate(kind=F("file__kind"))

    def get_read(self, row: Any) -> str:
        columns = SHEETS[row.kind].columns
        return "; ".join(
            f"{c.label}: {c.show_stored(row.values[key])}" for key, c in columns.items() if key in row.values
        )

    def link(self, row: ImportRow) -> str:
        return reverse("imports-detail", args=[row.file_id])
