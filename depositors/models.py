from depositors.accounts.models import Account, AccountGrant
from depositors.credentials.models import Credential
from depositors.entities.models import Agency, Entity
from depositors.notices.models import Notice
from depositors.sanctions.models import Breach, Certification, Sanction
from depositors.users.models import Standing, User

__all__ = [
    "Account",
    "AccountGrant",
    "Agency",
    "Breach",
    "Certification",
    "Credential",
    "Entity",
    "Notice",
    "Sanction",
    "Standing",
    "User",
]
