"""This app's part of a simulation's state."""

from collections.abc import Mapping

from collateral.insolvency.models import Insolvency
from collateral.margin.models import Call, Cover, Execution
from collateral.measures.models import Measure
from collateral.pledges.models import Pledge
from dcv import money
from dcv.subjects import Subject
from depositors.snapshot import statuses
from settlement.orders.models import Order


def read(names: Mapping[str, Subject]) -> dict[str, str]:
    found = statuses(names, Pledge, Measure, Insolvency)
    for name, subject in names.items():
        if subject.resource == Measure.resource:
            measure = Measure.objects.get(pk=subject.key)
            found |= {f"measure.{name}.{key}": money.plain(getattr(measure, key)) for key in ("lacking", "collected")}
    for cover in Cover.objects.select_related("entity"):
        figures = {"required": cover.required, "posted": cover.posted, "call": cover.missing}
        found |= {f"margin.{cover}.{key}": money.plain(value) for key, value in figures.items()}
    # The latest of each depositor's is read last.
    found |= {
        f"margin.{call.entity}.status": call.status for call in Call.objects.select_related("entity").order_by("id")
    }
    steps = {subject.key: name for name, subject in names.items() if subject.resource == Order.resource}
    for execution in Execution.objects.select_related("order"):
        if name := steps.get(str(execution.order.replaces_id or execution.order_id), ""):
            owed = {"amount": execution.amount, "recovered": execution.recovered, "owed": execution.owed}
            found |= {f"execution.{name}.{key}": money.plain(v) for key, v in owed.items() if v is not None}
            found[f"execution.{name}.status"] = execution.status
    return found
