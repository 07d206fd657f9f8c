"""A single row of figures, which a rulebook leaves to whoever runs the system: its action and its page."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv.access import Actor
from dcv.actions.base import Action
from dcv.actions.results import Edit, Fact
from dcv.portal.listing import Column, Listing, Offer
from dcv.refusals import Refusal


def labels_of(model: Any) -> Callable[[str], StrOrPromise]:
    return lambda name: model._meta.get_field(name).verbose_name


class SetFigures(Action):
    """Its fields are the model's. One that is left out stays as it is."""

    model: ClassVar[Any]

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return dict(cls.model.objects.values(*cls.fields).get())

    def check(self) -> None:
        if not self.edit().foresee().after:
            raise Refusal("invalid", "This would change nothing.")

    def edit(self) -> Edit:
        return Edit(self.model.objects.get(), **{key: value for key, value in self.values.items() if value is not None})


class Figures(Listing):
    icon = "adjustments"
    empty = _("The depository has not been founded yet.")
    template = "dcv/figures.html"
    action: ClassVar[type[SetFigures]]
    lede: ClassVar[StrOrPromise]

    def __init_subclass__(cls) -> None:
        cls.model, cls.singular = cls.action.model, cls.title
        cls.columns = tuple(Column(key, field) for key, field in cls.action.fields.items())

    def rows(self) -> QuerySet[Any]:
        return self.model._default_manager.all()

    def name_of(self, key: str) -> str:
        return str(self.title)

    def entrance(self) -> str:
        return reverse(f"{self.name}-detail", args=[1])

    def context(self, row: Any) -> dict[str, Any]:
        groups: list[tuple[StrOrPromise, list[Fact]]] = []
        for column in self.columns:
            if column.kind.section or not groups:
                groups.append((column.kind.section or self.title, []))
            groups[-1][1].append(
                Fact(column.kind.label, column.kind.show(column.value(self, row)), str(column.kind.help))
            )
        return {"groups": groups}

    def offers(self, row: Any) -> list[Offer]:
        return [Offer(self.action.name)]
