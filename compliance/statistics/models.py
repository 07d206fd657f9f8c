from django.db import models

from dcv.subjects import Listed


class Statistics(Listed):
    """A month's bulletin, as it was published."""

    resource = "statistics"
    key_field = "month"

    month = models.DateField(unique=True)
    figures = models.JSONField()
    published_at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.month.isoformat()


class Interim(models.Model):
    """A month's figures so far, as a worker last added them up. That takes seconds, which a page cannot wait."""

    month = models.DateField(unique=True)
    figures = models.JSONField()
    at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.month:%Y-%m}"
