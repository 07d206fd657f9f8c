"""What may set off the protocol (DFV-56 art. 44)."""

from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy


class Cause(models.TextChoices):
    EARTHQUAKE = "earthquake", _("Earthquake")
    TERRORISM = "terrorism", _("Terrorism")
    CYBERATTACK = "cyberattack", _("Cyberattack")
    EPIDEMIC = "epidemic", _("Epidemic or pandemic")
    CIVIL_UNREST = "civil_unrest", _("Civil unrest")
    POWER = "power_failure", _("Power failure across Bogotá")
    DATACENTER = "datacenter_failure", _("Failure of a shared data centre")
    TELECOM = "telecom_failure", _("Failure of a telecommunications provider")
    SANITATION = "sanitation_failure", _("Sanitation failure")
    # Not in the table, but grounds for an orange alert that may turn red.
    INTERRUPTION = "long_interruption", _("Prolonged interruption of an infrastructure")
    FAILED_PLAN = "failed_contingency", _("Failure of an infrastructure's contingency plan")


class Scope(models.TextChoices):
    LOCAL = "local", _("Local")
    REGIONAL = "regional", _("Regional")
    NATIONAL = "national", _("National")


class Grade(models.TextChoices):
    LOW = "low", pgettext_lazy("grade", "Low")
    MEDIUM = "medium", pgettext_lazy("grade", "Medium")
    HIGH = "high", pgettext_lazy("grade", "High")
    NONE = "none", _("Not applicable")


class Assessment(NamedTuple):
    probability: Grade
    people: Grade
    technology: Grade
    premises: Grade


_L, _M, _H, _N = Grade.LOW, Grade.MEDIUM, Grade.HIGH, Grade.NONE
TABLE = {
    Cause.EARTHQUAKE: Assessment(_L, _H, _H, _H),
    Cause.TERRORISM: Assessment(_L, _M, _M, _M),
    Cause.CYBERATTACK: Assessment(_M, _N, _H, _N),
    Cause.EPIDEMIC: Assessment(_L, _H, _N, _L),
    Cause.CIVIL_UNREST: Assessment(_M, _L, _L, _M),
    Cause.POWER: Assessment(_L, _N, _M, _M),
    Cause.DATACENTER: Assessment(_L, _N, _H, _N),
    Cause.TELECOM: Assessment(_L, _N, _H, _N),
    Cause.SANITATION: Assessment(_L, _L, _N, _M),
}
