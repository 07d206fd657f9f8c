from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from dcv.phrases import Bilingual
from dcv.subjects import Listed


class Audience(models.TextChoices):
    """Art. 74."""

    PARTICIPANTS = "participants", _("Members and participants")
    ISSUERS = "issuers", _("Issuers")
    EXCHANGES = "exchanges", _("Exchanges and depositories")
    CUSTODIANS = "custodians", _("International custodians")
    FOREIGN_CLIENTS = "foreign_clients", _("Foreign brokers and vendors")
    INVESTORS = "investors", _("Investors")
    AUTHORITIES = "authorities", _("Government and supervisors")
    MEDIA = "media", _("The media")
    ASSOCIATIONS = "associations", _("Trade associations")
    SUPPLIERS = "suppliers", _("Suppliers")
    OPINION_LEADERS = "opinion_leaders", _("Opinion leaders")
    PUBLIC = "public", _("The public")
    EMERGENCY = "emergency_services", _("Emergency services and police")


class Medium(models.TextChoices):
    """The channels of art. 73. The depository itself sends by the first two, and records the rest."""

    PORTAL = "portal", _("Portal notice, with its e-mail")
    WEB = "web", _("Public status page")
    PHONE = "phone", _("Telephone")
    SMS = "sms", _("SMS")
    WHATSAPP = "whatsapp", _("WhatsApp")
    EMAIL = "email", _("Institutional e-mail")
    CLOUD_EMAIL = "cloud_email", _("E-mail in the cloud")
    PRESS = "press", _("Press conference or interview")
    SOCIAL = "social", _("Social networks")


class Stage(models.TextChoices):
    START = "start", _("Start of a crisis")
    UPDATE = "update", _("Update on a crisis")
    END = "end", _("End of a crisis")


class Worded(Listed):
    audience = models.CharField(_("Audience"), choices=Audience)
    stage = models.CharField(_("Occasion"), choices=Stage)
    channels = ArrayField(models.CharField(choices=Medium), default=list, verbose_name=_("Channels"))
    spanish = models.TextField(_("Text in Spanish"))
    english = models.TextField(_("Text in English"), blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(Bilingual(self.spanish, self.english))

    @property
    def media(self) -> list[Medium]:
        return [Medium(channel) for channel in self.channels]


class Draft(Worded):
    """A message's template (art. 75)."""

    resource = "templates"

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["audience", "stage"], name="draft_once")]


class Bulletin(Worded):
    """A message that was sent. The database lets none change."""

    resource = "bulletins"

    sent_at = models.DateTimeField()
    # Those who got it as a notice.
    entities = ArrayField(models.BigIntegerField(), default=list)

    class Meta:
        default_permissions = ()
