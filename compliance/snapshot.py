"""This app's part of a simulation's state."""

from collections.abc import Mapping

from compliance.certificates.models import Certificate
from compliance.complaints.models import Complaint
from compliance.fees.models import Invoice
from dcv import money
from dcv.subjects import Subject
from depositors.snapshot import statuses


def read(names: Mapping[str, Subject]) -> dict[str, str]:
    found = statuses(names, Certificate, Complaint)
    # The latest of each depositor's is read last.
    for code, total, status in Invoice.objects.order_by("id").values_list("entity__code", "total", "status"):
        found |= {f"invoice.{code}.total": money.plain(total), f"invoice.{code}.status": status}
    return found
