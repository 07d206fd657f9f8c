"""`dcv init`: asking for the operator and its two administrators."""

import argparse
import sys

from django.conf import settings
from django.contrib.auth import get_user_model
from django.utils import translation

from dcv import hooks
from dcv.refusals import Refusal
from dcv.runtime.home import StartError

OPERATOR = {"name": "The operator's name", "nit": "Its NIT, with the check digit", "email": "Its e-mail for notices"}
PERSON = {"login": "login", "name": "full name", "email": "e-mail", "document_number": "citizenship card number"}


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.description = "Create the operator and its first two administrators. What is left out is asked for."
    for key, question in OPERATOR.items():
        command.add_argument(f"--{key}", help=question)
    command.add_argument(
        "--admin",
        nargs=len(PERSON),
        action="append",
        default=[],
        metavar=("LOGIN", "NAME", "EMAIL", "CARD"),
        help="a local administrator; give it twice",
    )


def is_founded() -> bool:
    return get_user_model().objects.exists()


def found(options: argparse.Namespace) -> None:
    if is_founded():
        raise StartError("This depository already has its operator.")
    operator = {key: getattr(options, key) or _ask(question, f"--{key}") for key, question in OPERATOR.items()}
    people = [dict(zip(PERSON, values, strict=True)) for values in options.admin]
    for number in range(len(people) + 1, 3):
        people.append({key: _ask(f"Administrator {number}: {what}", "--admin twice") for key, what in PERSON.items()})
    with translation.override("en"):
        try:
            users = hooks.provide("found", operator=operator, administrators=people)
        except Refusal as refusal:
            raise StartError(f"Nothing was created. {refusal}") from None
    days = settings.PASSWORD_RESET_TIMEOUT // 86400
    print(
        f"The operator DCV is created. Run `dcv serve`, and give each administrator their own link within {days} days:"
    )
    for user in users:
        print(f"  {user.username}  {hooks.provide('invitation_link', user)}")


def _ask(question: str, option: str) -> str:
    try:
        return input(f"{question}: ")
    except EOFError:
        print(file=sys.stderr)
        raise StartError(f"Nothing was created. Give {option}, or answer at the prompt.") from None
