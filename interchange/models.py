from interchange.iso.models import Dispatch, FlowCertification, Message
from interchange.sheets.models import Import, ImportRow

__all__ = ["Dispatch", "FlowCertification", "Import", "ImportRow", "Message"]
