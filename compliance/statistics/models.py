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
