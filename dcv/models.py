from dcv.actions.models import Request
from dcv.audit.models import Event

__all__ = ["Event", "Request"]
