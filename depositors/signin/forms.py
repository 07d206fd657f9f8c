"""The forms of signing in."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from depositors.users.fields import canonical


def _input(kind: type[forms.TextInput | forms.PasswordInput], autocomplete: str) -> Any:
    return kind({"autocomplete": autocomplete, "autocapitalize": "none", "spellcheck": "false"})


class UsernameForm(forms.Form):
    username = forms.CharField(
        label=_("User"),
        max_length=80,
        help_text=_("Your entity's code, a point and your login."),
        widget=_input(forms.TextInput, "username"),
    )

    def clean_username(self) -> str:
        return canonical(self.cleaned_data["username"])


class PasswordForm(UsernameForm):
    password = forms.CharField(
        label=_("Password"), max_length=1024, strip=False, widget=_input(forms.PasswordInput, "current-password")
    )


class CodeForm(forms.Form):
    code = forms.CharField(label=_("Code"), max_length=20, widget=_input(forms.TextInput, "one-time-code"))

    def clean_code(self) -> str:
        return "".join(self.cleaned_data["code"].lower().split())
