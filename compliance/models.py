from compliance.certificates.models import Certificate
from compliance.complaints.models import Complaint, Reply
from compliance.fees.models import Billing, Invoice, Tariff
from compliance.integrity.models import Block, Seal, Verification
from compliance.privacy.models import DataRequest
from compliance.reviews.models import Observation, Review
from compliance.statistics.models import Interim, Statistics

__all__ = [
    "Billing",
    "Block",
    "Certificate",
    "Complaint",
    "DataRequest",
    "Interim",
    "Invoice",
    "Observation",
    "Reply",
    "Review",
    "Seal",
    "Statistics",
    "Tariff",
    "Verification",
]
