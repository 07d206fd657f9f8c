"""What the lists' filters share."""

from datetime import date, time
from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.forms.utils import flatatt
from django.http import QueryDict
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv import clock
from dcv.access import Actor


class Select(forms.Select):
    def render(self, name: str, value: Any, attrs: dict[str, Any] | None = None, renderer: Any = None) -> SafeString:
        """Django renders two templates for each option, and the trail's filters have hundreds."""
        chosen = self.format_value(value) or [""]
        options = ((key, " selected" * (str(key) in chosen), label) for key, label in self.choices)
        drawn = format_html_join("", '<option value="{}"{}>{}</option>', options)
        return format_html('<select name="{}"{}>{}</select>', name, flatatt(self.build_attrs(self.attrs, attrs)), drawn)


class Filters(django_filters.FilterSet):
    # Shown only while they are in use.
    by_link: tuple[str, ...] = ()
    base_filters: dict[str, Any]

    def __init__(self, query: QueryDict, rows: QuerySet[Any], *, actor: Actor, shown: bool = False) -> None:
        """Unless its form is to be `shown`, it has only the filters that the query names."""
        self.base_filters = {k: each for k, each in type(self).base_filters.items() if shown or k in query}
        super().__init__(query, rows)
        self.actor = actor
        for field in self.form.fields.values() if shown else ():
            if isinstance(field, forms.NullBooleanField):
                field.widget = Select(choices=[("", _("All")), ("true", _("Yes")), ("false", _("No"))])
            elif isinstance(field, forms.ChoiceField):
                field.widget = Select(choices=[("", _("All")), *(pair for pair in field.widget.choices if pair[0])])
            field.widget.attrs["class"] = "form-select" if isinstance(field.widget, forms.Select) else "form-control"


def on_date(field: str, lookup: str, label: StrOrPromise, **options: Any) -> django_filters.DateFilter:
    widget = forms.DateInput(attrs={"type": "date"})
    return django_filters.DateFilter(field, lookup, label=label, widget=widget, input_formats=["%Y-%m-%d"], **options)


def since(field: str) -> django_filters.DateFilter:
    """From the start of a day in Bogotá, on a timestamp."""
    return _bound(field, "gte", _("From"), time.min)


def until(field: str) -> django_filters.DateFilter:
    return _bound(field, "lte", _("Until"), time.max)


def _bound(field: str, lookup: str, label: StrOrPromise, hour: time) -> django_filters.DateFilter:
    def narrow(rows: QuerySet[Any], name: str, day: date) -> QuerySet[Any]:
        return rows.filter(**{f"{name}__{lookup}": clock.at(day, hour)})

    return on_date(field, lookup, label, method=narrow)


def by_code(field: str, label: StrOrPromise) -> django_filters.CharFilter:
    def narrow(rows: QuerySet[Any], name: str, code: str) -> QuerySet[Any]:
        return rows.filter(**{name: code.upper()})

    return django_filters.CharFilter(field, label=label, method=narrow)


class NumberFilter(django_filters.Filter):
    field_class = forms.IntegerField


def by_number(field: str, label: StrOrPromise, **options: Any) -> NumberFilter:
    return NumberFilter(field, label=label, min_value=1, max_value=10**18, widget=forms.TextInput, **options)
