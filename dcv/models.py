from dcv.actions.models import Request
from dcv.attachments.models import Attachment, Filing
from dcv.audit.models import Event

__all__ = ["Attachment", "Event", "Filing", "Request"]
