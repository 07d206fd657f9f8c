"""An action's form. It reads what people type, in their language, and never saves."""

import re
from collections.abc import Mapping
from contextlib import suppress
from copy import copy
from decimal import Decimal
from hashlib import sha256
from itertools import takewhile
from typing import Any, cast

from django import forms
from django.http import QueryDict
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext

from dcv import money
from dcv.access import Actor
from dcv.actions import door
from dcv.actions.base import Action
from dcv.actions.describe import note_on, of_call
from dcv.fields import Amount, Attached, Choice, Field, Flag, Moment, Pasted, Prose, Several
from dcv.phrases import Phrase
from dcv.portal.listing import LISTINGS
from dcv.portal.uploads import FileChooser
from dcv.refusals import Refusal


class TypedField(forms.Field):
    def __init__(self, kind: Field[Any], actor: Actor) -> None:
        super().__init__(
            label=kind.label,
            help_text=kind.help,
            required=kind.required or bool(kind.default),
            widget=_widget(kind, actor),
        )
        self.kind = kind
        self.fault: Phrase | None = None

    def clean(self, value: Any) -> Any:
        try:
            if isinstance(self.kind, Amount) and value and value.strip():
                value = money.plain(_typed_number(value, self.kind))
            return self.kind.read(value)
        except Refusal as refusal:
            self.fault = refusal.phrase
            raise forms.ValidationError(str(refusal)) from None

    def as_typed(self, value: object) -> object:
        """A stored value as this user would type it."""
        if isinstance(self.kind, Flag):
            return str(value).lower() == "true"
        if isinstance(self.kind, Several):
            with suppress(Refusal):
                return self.kind.read(value)
        if isinstance(self.kind, Amount):
            with suppress(Refusal):
                return money.figure(self.kind.parse(str(value)))
        if isinstance(self.kind, Moment):
            with suppress(Refusal):
                return f"{timezone.localtime(self.kind.parse(str(value))):%Y-%m-%dT%H:%M}"
        return value


def _typed_number(text: str, kind: Amount) -> Decimal:
    example = Decimal("1234567.89") if kind.grouped else Decimal("7.25")
    try:
        return money.parse_typed(text, grouped=kind.grouped)
    except money.AmbiguousNumberError:
        raise Refusal("invalid", "This could be read in two ways. Type it as in {example}.", example=example) from None
    except ValueError:
        if not kind.grouped and re.fullmatch(r"[0-9]+([.,][0-9]+){2,}", text.strip()):
            raise Refusal(
                "invalid",
                "Leave out the thousands marks, as in {example}.",
                example="1234,5" if money.in_spanish() else "1234.5",
            ) from None
        raise Refusal("invalid", "Type a positive number, as in {example}.", example=example) from None


def _widget(kind: Field[Any], actor: Actor) -> forms.Widget:
    if isinstance(kind, Flag):
        return forms.CheckboxInput({"class": "form-check-input"})
    if isinstance(kind, Choice):
        blank = [] if kind.default else [("", gettext("Choose…"))]
        return forms.Select({"class": "form-select"}, choices=[*blank, *kind.choices.items()])
    if isinstance(kind, Several):
        return forms.CheckboxSelectMultiple({"class": "form-check-input"}, choices=list(kind.one.choices.items()))
    if isinstance(kind, Pasted):
        return forms.Textarea({"class": "form-control pasted", "rows": 12, "wrap": "off", "spellcheck": "false"})
    if isinstance(kind, Attached):
        return FileChooser(actor)
    if isinstance(kind, Prose):
        return forms.Textarea({"class": "form-control", "rows": 5})
    attrs = {"class": "form-control", "autocomplete": "off"}
    if isinstance(kind, Amount):
        attrs |= {"class": "form-control num", "inputmode": "decimal"}
    elif kind.widget != "text":
        attrs["type"] = kind.widget
    name, _, query = kind.lookup.partition("?")
    if name and actor in LISTINGS[name].who:
        attrs |= {"data-suggest": f"{reverse(name)}?suggest=1&{query}", "spellcheck": "false"}
    return forms.TextInput(attrs)


class ActionForm(forms.Form):
    use_required_attribute = False
    warned = ""

    def __init__(self, action: type[Action], actor: Actor, data: Mapping[str, Any] | None, given: Mapping[str, str]):
        super().__init__(data)
        self.action, self.actor = action, actor
        kinds = {**action.fields, "reference": door.REFERENCE}
        typed = {key: TypedField(kind, actor) for key, kind in kinds.items()}
        self.fields.update(typed)
        if not action.is_order:
            self.fields["reference"].widget = forms.HiddenInput()
        if data is None:
            values = {key: kind.default for key, kind in kinds.items() if kind.default is not None}
            given = {
                key: text for key, text in given.items() if key in action.fields and "".join(text.split()).isprintable()
            }
            values |= action.initial(actor, given) | given
            # The reference is made with the form, so that a second click is a repeat and not a second request.
            values["reference"] = door.new_reference()
            self.initial = {key: typed[key].as_typed(value) for key, value in values.items() if value is not None}
            for key, offered in action.offered(actor, values).items():
                widget = typed[key].widget
                widget.choices = [pair for pair in widget.choices if pair[0] in offered]
        for key in action.inapplicable(actor, known := given if data is None else data):
            if not known.get(key):
                typed[key].widget = forms.HiddenInput()
        # The reference belongs to no section, so it comes before the first.
        self.order_fields([*takewhile(lambda key: not kinds[key].section, action.fields), "reference"])
        for key in action.reloads:
            typed[key].widget.attrs["data-reloads"] = True

    @property
    def faults(self) -> dict[str, Phrase]:
        return {key: item.fault for key, item in self.fields.items() if isinstance(item, TypedField) and item.fault}

    def unheeded(self) -> str:
        """Its warnings, unless this same call has just been warned of. For what takes effect without a checker."""
        call = self.action(self.actor, {key: self.cleaned_data[key] for key in self.action.fields})
        self.warned = sha256(repr(call.stored()).encode()).hexdigest()
        if self.data.get("warned") == self.warned or not (warnings := of_call(call).warnings):
            self.warned = ""
            return ""
        return " ".join([*warnings, gettext("Nothing was sent. Send it again if you mean it.")])

    def refuse(self, refusal: Refusal) -> None:
        at_fields = {key: phrase for key, phrase in refusal.fields.items() if key in self.fields}
        if "reference" in at_fields and not self.action.is_order:
            self.data = data = copy(self.data)
            cast(QueryDict, data)["reference"] = door.new_reference()
            self.add_error(None, gettext("This form was already sent once. Send it again to make another request."))
        elif at_fields:
            for key, phrase in at_fields.items():
                self.add_error(key, str(phrase))
        else:
            self.add_error(None, str(refusal))

    def notes(self) -> dict[str, list[str]]:
        """For each field: how its value was understood, and what the action has to say about it."""
        self.is_valid()
        values = {key: value for key, value in self.cleaned_data.items() if value is not None}
        hints = self.action.hints(self.actor, values)
        notes: dict[str, list[str]] = {}
        for key, kind in self.action.fields.items():
            understood = note_on(kind, values[key], self.actor) if key in values else ""
            if key in values and isinstance(kind, Amount):
                understood = " · ".join(filter(None, [kind.show(values[key]), understood]))
            notes[key] = [note for note in (understood, hints.get(key)) if note]
        return notes
