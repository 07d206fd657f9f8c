from crisis.contingency.models import Contingency, Intervention
from crisis.drills.models import Drill
from crisis.governance.models import Alert, Contact, Meeting, Point
from crisis.log.models import LogEntry
from crisis.messages.models import Bulletin, Draft
from crisis.reconciliation.models import Finding, Readiness, Reconciliation
from crisis.suspension.models import Adjustment, Crisis

__all__ = [
    "Adjustment",
    "Alert",
    "Bulletin",
    "Contact",
    "Contingency",
    "Crisis",
    "Draft",
    "Drill",
    "Finding",
    "Intervention",
    "LogEntry",
    "Meeting",
    "Point",
    "Readiness",
    "Reconciliation",
]
