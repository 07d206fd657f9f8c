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
    command.add_argument("--links", action="store_true", help="print new links for founders who have never signed in")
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
    if options.links:
        if not (links := hooks.provide("founders_links")):
            raise StartError("There is no founder who has yet to sign in.")
        return _hand_out(links)
    if is_founded():
        raise StartError("This depository already has its operator. If a founder's link has expired, use --links.")
    operator = {key: getattr(options, key) or _ask(question, f"--{key}") for key, question in OPERATOR.items()}
    people = [dict(zip(PERSON, values, strict=True)) for values in options.admin]
    for number in range(len(people) + 1, 3):
        people.append({key: _ask(f"Administrator {number}: {what}", "--admin twice") for key, what in PERSON.items()})
    with translation.override("en"):
        try:
            hooks.provide("found", operator=operator, administrators=people)
        except Refusal as refusal:
            raise StartError(f"Nothing was created. {refusal}") from None
    print("The operator DCV is created.")
    return _hand_out(hooks.provide("founders_links"))


def _hand_out(links: dict[str, str]) -> None:
    days = settings.PASSWORD_RESET_TIMEOUT // 86400
    print(f"Run `dcv serve`, and give each administrator their own link, which works for {days} days:")
    for username, link in links.items():
        print(f"  {username}  {link}")
    print("If it will be served at another address or port, set DCV_URL and run `dcv init --links`.")


def _ask(question: str, option: str) -> str:
    try:
        return input(f"{question}: ")
    except EOFError:
        print(file=sys.stderr)
        raise StartError(f"Nothing was created. Give {option}, or answer at the prompt.") from None
