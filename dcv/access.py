"""Who is acting, and which kinds of entity and role a thing is open to."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

from django.db import models
from django.utils.translation import gettext_lazy as _


class Kind(models.TextChoices):
    OPERATOR = "operator", _("Operator")
    DEPOSITOR = "depositor", _("Depositor")
    ISSUER = "issuer", _("Issuer")
    TRADING_SYSTEM = "trading_system", _("Trading system")
    REGISTRATION_SYSTEM = "registration_system", _("Registration system")
    CLEARING_HOUSE = "clearing_house", _("Clearing house")
    SUPERVISOR = "supervisor", _("Supervisor")


class Role(models.TextChoices):
    ADMIN = "admin", _("Local administrator")
    MAKER = "maker", _("Maker")
    CHECKER = "checker", _("Checker")
    TRADER = "trader", _("Trader")
    AUDITOR = "auditor", _("Auditor")
    MACHINE = "machine", _("Machine credential")
    SYSTEM = "system", _("The depository itself")


class Channel(models.TextChoices):
    PORTAL = "portal", _("Portal")
    API = "api", _("API")
    WORKER = "worker", _("Automatic")
    CONSOLE = "console", _("Console")


USER_ROLES = (Role.ADMIN, Role.MAKER, Role.CHECKER, Role.TRADER, Role.AUDITOR)
SYSTEMS = (Kind.TRADING_SYSTEM, Kind.REGISTRATION_SYSTEM, Kind.CLEARING_HOUSE)
HOLDERS = (Kind.DEPOSITOR, Kind.ISSUER, Kind.CLEARING_HOUSE)
# Not a kind of entity: the one depositor that is the central bank. It can stand for a kind in `who`.
CENTRAL_BANK = "central_bank"
# Nor are these: the trading system and the clearing house that run here, each known by its code.
SEN, CRCC = "SEN", "CRCC"
MARKETS = {SEN: Kind.TRADING_SYSTEM, CRCC: Kind.CLEARING_HOUSE}
OVERSEERS = (Kind.OPERATOR, Kind.SUPERVISOR)


def roles_of(kind: str) -> tuple[Role, ...]:
    if kind == Kind.SUPERVISOR:
        return (Role.ADMIN, Role.AUDITOR)
    return tuple(role for role in USER_ROLES if role != Role.TRADER or kind in HOLDERS)


@dataclass(frozen=True, kw_only=True)
class Actor:
    entity_id: int
    entity_code: str
    kind: str
    role: str
    # A username, or a credential's key.
    name: str
    user_id: int | None = None
    credential_id: int | None = None
    # For a credential: whoever collected its secret, and whether it acts without a checker.
    keeper_id: int | None = None
    unattended: bool = False
    # The ids of the accounts granted. None stands for all of the entity's.
    visible: frozenset[int] | None = None
    operable: frozenset[int] | None = None
    sees_cash: bool = True
    is_central_bank: bool = False
    is_restricted: bool = False
    channel: str = Channel.CONSOLE
    address: str | None = None

    @property
    def oversees(self) -> bool:
        """The operator and the supervisors read across entities."""
        return self.kind in OVERSEERS

    @property
    def capacity(self) -> str:
        """What stands for its entity in a `who`, beside its kind."""
        if MARKETS.get(self.entity_code) == self.kind:
            return self.entity_code
        return CENTRAL_BANK if self.is_central_bank else ""

    def sees(self, *, entity_id: int, account_id: int | None = None) -> bool:
        """Whether a securities account, or without one the entity's cash, is this actor's to read."""
        if self.oversees:
            return True
        if entity_id != self.entity_id:
            return False
        return self.sees_cash if account_id is None else self.visible is None or account_id in self.visible

    def operates(self, account_ids: Iterable[int]) -> bool:
        return self.operable is None or self.operable.issuperset(account_ids)


@dataclass(frozen=True)
class Who:
    pairs: frozenset[tuple[str, str]]

    def __or__(self, other: "Who") -> "Who":
        return Who(self.pairs | other.pairs)

    def __contains__(self, actor: Actor) -> bool:
        return (actor.kind, actor.role) in self.pairs or (actor.capacity, actor.role) in self.pairs


def who(kinds: Iterable[str], roles: Iterable[str]) -> Who:
    return Who(frozenset(product(kinds, roles)))


def makers(*kinds: str) -> Who:
    """A credential may enter whatever its entity's makers may."""
    return who(kinds, (Role.MAKER, Role.MACHINE))


def readers(*kinds: str) -> Who:
    """Those who see business data. Local administrators manage people and see none."""
    return who(kinds, (Role.MAKER, Role.CHECKER, Role.TRADER, Role.AUDITOR, Role.MACHINE))


ADMINISTRATORS = who(Kind, [Role.ADMIN])
AUDITORS = who(Kind, [Role.AUDITOR])
PEOPLE = who(Kind, USER_ROLES)
EVERYONE = PEOPLE | readers(*Kind)
