"""The clearing house's panels on the home page."""

from django.utils.translation import gettext_lazy as _

from dcv.access import CRCC, HOLDERS, Role, who
from dcv.portal.home import Panel

WORKERS = (Role.MAKER, Role.CHECKER)
MEMBERS, HOUSE = who(HOLDERS, WORKERS), who([CRCC], (*WORKERS, Role.AUDITOR))

DELAYS = Panel(MEMBERS | HOUSE, _("Open delays"), "delays", "under_way=true")
CHARGES = Panel(MEMBERS, _("Charges to settle"), "charges", "pending=true")
DUE = Panel(MEMBERS, _("Today's cleared operations"), "cleared", "due=true")
OBLIGATIONS = Panel(MEMBERS, _("Today's obligations in equities"), "obligations", "due=true")
EXTENSIONS = Panel(HOUSE, _("Extensions"), "extensions", "status=requested")
COVER = Panel(HOUSE, _("Collateral and headroom"), "ccp-members")
