"""What an action is, and the registry of them all."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, ClassVar, Self, TypeVar

from django.db import transaction
from django.utils.translation import gettext
from django_stubs_ext import StrOrPromise

from dcv.access import Actor, Role, Who
from dcv.actions.results import Done, Edit, Effect, Fact
from dcv.fields import Field
from dcv.phrases import Phrase, readable
from dcv.refusals import Refusal, invalid


class Action:
    """A named change: its fields, who may ask for it, its controls and its work. An instance is one call.

    Only the door makes instances and calls `run`. docs/architecture.md shows how to add an action.
    """

    name: ClassVar[str]
    title: ClassVar[StrOrPromise]
    # The call in words, with a {placeholder} for any of its fields.
    sentence: ClassVar[StrOrPromise]
    help: ClassVar[StrOrPromise] = ""
    # What the portal says after one that has no checker, and so no request to show.
    done: ClassVar[StrOrPromise] = ""
    who: ClassVar[Who]
    # The role that confirms it. None only where the caller trades, decides a request, or adds only their own word.
    checker_role: ClassVar[Role | None] = Role.CHECKER
    # It is an order: a sender gives its own reference, and may send many in one call.
    is_order: ClassVar[bool] = False
    # It is no order, but the API takes many in one call.
    batched: ClassVar[bool] = False
    # It moves no balance and reads nothing that another such action writes, so it shares the gate.
    concurrent: ClassVar[bool] = False
    # False where only the API, and the portal's own code, call it.
    has_form: ClassVar[bool] = True
    # In bytes, where the API takes more for it than for the rest.
    largest_body: ClassVar[int | None] = None
    # Fields come in the order of their declaration, inherited ones first, after those of these that it has.
    leading: ClassVar[tuple[str, ...]] = ()
    # The fields whose change loads the form afresh, since `initial` depends on them.
    reloads: ClassVar[tuple[str, ...]] = ()
    # For the API's pages, where the required fields alone would not make a call.
    example: ClassVar[Mapping[str, str]] = {}
    fields: ClassVar[dict[str, Field[Any]]] = {}
    do_not_call_in_templates = True

    def __init_subclass__(cls) -> None:
        declared = (item for base in reversed(cls.__mro__) for item in vars(base).values())
        found = {item.key: item for item in declared if isinstance(item, Field)}
        cls.fields = {key: found[key] for key in (*cls.leading, *found) if key in found}

    def __init__(self, actor: Actor, given: Mapping[str, object]) -> None:
        self.actor = actor
        self.values = self.read(given)
        self.request_id: int | None = None
        self.sender_reference = ""
        # In a preview, which is not sent the file itself.
        self.file_is_chosen = False

    @classmethod
    def read(cls, given: Mapping[str, object]) -> dict[str, Any]:
        """Typed values, or one refusal that names every field at fault."""
        values: dict[str, Any] = {}
        faults = {readable(key, 40): Phrase("There is no such field.") for key in given if key not in cls.fields}
        for key, item in cls.fields.items():
            try:
                values[key] = item.read(given.get(key)) if key in given or item.required else item.default
            except Refusal as refusal:
                faults[key] = refusal.phrase
        if faults:
            raise invalid(faults)
        return values

    @classmethod
    def keeps_request(cls) -> bool:
        """Whether a call is stored under its reference, so that sending it again repeats nothing."""
        return cls.checker_role is not None or cls.is_order

    def stored(self) -> dict[str, Any]:
        return {key: self.fields[key].store(value) for key, value in self.values.items() if value is not None}

    # Controls. They run when the call is entered, and again when it is confirmed.

    def authorize(self) -> None:
        """Refuse, as `forbidden`, a call on something that is not the actor's."""

    def accounts(self) -> list[int]:
        """The entity's own accounts that the call touches. Maker and checker each need a grant on them."""
        return []

    def concerns(self) -> int | None:
        """A user whom the call changes, and who may not confirm it."""
        return None

    def check(self) -> None:
        """Refuse what the rules forbid. Change nothing."""

    def vet(self) -> None:
        self.authorize()
        # Its administrators can still lock a user or revoke a credential.
        if self.actor.is_restricted and self.checker_role == Role.CHECKER:
            raise Refusal("access_restricted", "The operator has restricted your entity's access, in a contingency.")
        require_grants(self.actor, self.accounts())
        self.check()

    # The work.

    def edit(self) -> Edit | None:
        """For an action that changes one row. Its checker is then shown the old values beside the new."""
        return None

    def run(self) -> Done:
        if (edit := self.edit()) is None:
            raise NotImplementedError
        return edit.save()

    @classmethod
    def run_batch(cls, calls: Sequence[Self]) -> list[Done | Refusal]:
        """Order intake replaces this with bulk reads and writes."""
        return cls.run_each(calls)

    @classmethod
    def run_each(cls, calls: Sequence[Self]) -> list[Done | Refusal]:
        """Vet and run each call, whole or not at all."""
        results: list[Done | Refusal] = []
        for call in calls:
            try:
                with transaction.atomic():
                    call.vet()
                    results.append(call.run())
            except Refusal as refusal:
                results.append(refusal)
        return results

    # For a file, whose rows are applied all or none and never repeat each other.

    @classmethod
    def share(cls, calls: Sequence[Self]) -> None:
        """Look up at once what each call would look up for itself."""

    @classmethod
    def vet_together(cls, calls: Sequence[Self]) -> list[Refusal | None]:
        cls.share(calls)
        refusals: list[Refusal | None] = []
        for call in calls:
            try:
                call.vet()
                call.passed()
                refusals.append(None)
            except Refusal as refusal:
                refusals.append(refusal)
        return refusals

    def passed(self) -> None:
        """Let the controls of the calls after it count with it."""

    def enter_as(self, request_id: int | None, reference: str) -> None:
        self.request_id, self.sender_reference = request_id, reference

    @classmethod
    def run_together(cls, calls: Sequence[Self]) -> list[Done]:
        """Calls that have been vetted."""
        return [call.run() for call in calls]

    # For the portal.

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        """The sentence for one call, where a single one does not fit them all."""
        return cls.sentence

    def effects(self, reader: Actor) -> list[Effect]:
        """On the balances that the reader may see."""
        return []

    def figures(self) -> list[Fact]:
        """What the fields come to, such as a final amount."""
        return []

    def warnings(self) -> list[str]:
        """What the rules allow, but the maker and the checker should know."""
        return []

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        """What a new form starts with, beside what its link gave."""
        return {}

    @classmethod
    def offered(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, Collection[str]]:
        """The choices that a new form shows, where fewer than all can apply. `values` are unchecked."""
        return {}

    @classmethod
    def inapplicable(cls, actor: Actor, given: Mapping[str, Any]) -> Collection[str]:
        """The fields that a form leaves out, since what it is about does not take them. `given` is unchecked."""
        return ()

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        """Notes to show beside fields, from as much as has been typed."""
        return {}


ACTIONS: dict[str, type[Action]] = {}
A = TypeVar("A", bound=type[Action])


def register(action: A) -> A:
    if ACTIONS.setdefault(action.name, action) is not action:
        raise ValueError(f"Two actions are named {action.name}.")
    return action


def require_grants(actor: Actor, accounts: Sequence[int]) -> None:
    if not actor.operates(accounts):
        raise Refusal(
            "forbidden", "A grant to operate each account named is needed. A local administrator can give it."
        )


def sentence_of(name: str, stored: Mapping[str, Any]) -> str:
    if name not in ACTIONS:
        return gettext("An action that is no longer offered: %(name)s") % {"name": name}
    action = ACTIONS[name]
    text = str(action.wording(stored))
    named = (item for key, item in action.fields.items() if f"{{{key}}}" in text)
    return text.format(**{item.key: item.show_stored(stored.get(item.key, item.default)) for item in named})
