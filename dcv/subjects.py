"""How requests, events and notices point to the thing they are about."""

from typing import ClassVar, NamedTuple

from django.db import models


class Subject(NamedTuple):
    """The name of a list, and the key of a row in it."""

    resource: str
    key: str


NOTHING = Subject("", "")


class Listed(models.Model):
    """A model whose rows have a page and a history."""

    resource: ClassVar[str]
    key_field: ClassVar[str] = "id"

    class Meta:
        abstract = True

    @property
    def owners(self) -> tuple[int, ...]:
        """The entities for whom a change to this row is made, where they may not be the actor's own."""
        return ()

    @property
    def as_subject(self) -> Subject:
        return Subject(self.resource, str(getattr(self, self.key_field)))


class About(models.Model):
    subject_resource = models.CharField(blank=True)
    subject_key = models.CharField(blank=True)

    class Meta:
        abstract = True

    @property
    def subject(self) -> Subject:
        return Subject(self.subject_resource, self.subject_key)


def columns(subject: Subject) -> dict[str, str]:
    return {"subject_resource": subject.resource, "subject_key": subject.key}
