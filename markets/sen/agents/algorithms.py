"""Algorithmic traders (num. 9.z, 10.y and 15): a credential, a responsible person, SEN's leave, and a stop switch."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv.access import HOLDERS, SEN, Actor, Role, who
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Fact, created
from dcv.fields import Number, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.credentials.actions import OnCredential
from depositors.credentials.models import Credential
from depositors.users.fields import Username
from depositors.users.models import User
from markets.portal import one_of
from markets.sen.agents.lookup import agent_of
from markets.sen.agents.models import Algorithm, AlgorithmStatus
from markets.sen.sight import ADMINISTRATOR, of_entity, tell
from markets.sen.trading import book
from markets.sen.trading.models import Offer


def visible(actor: Actor) -> QuerySet[Algorithm]:
    return Algorithm.objects.filter(of_entity(actor, "entity")).select_related("entity", "credential", "responsible")


def can_answer(user: User) -> bool:
    """Never a local administrator (num. 9.f and 9.u)."""
    return user.is_active and user.role == Role.TRADER


def algorithm_of(actor: Actor) -> Algorithm:
    """The one that a credential trades as."""
    algorithm = visible(actor).filter(credential=actor.credential_id or 0).first()
    if algorithm is None or algorithm.status == AlgorithmStatus.PROPOSED:
        raise Refusal("forbidden", "SEN has not authorised this credential to trade.")
    if algorithm.status == AlgorithmStatus.STOPPED:
        raise Refusal("algorithm_stopped", "The algorithm is stopped.")
    if not can_answer(algorithm.responsible):
        raise Refusal("algorithm_stopped", "Its responsible person is no longer a trader. Name another.")
    return algorithm


def _halt(algorithm: Algorithm, status: AlgorithmStatus) -> Done:
    """Offers in an exposure cannot be withdrawn (num. 26.f)."""
    book.cancel(Offer.objects.filter(algorithm=algorithm, exposed_until=None), book.STOPPED)
    return Edit(algorithm, status=status).save()


def halt_revoked(credential: Credential) -> None:
    for algorithm in Algorithm.objects.filter(credential=credential, status=AlgorithmStatus.ACTIVE):
        _halt(algorithm, AlgorithmStatus.STOPPED)


@register
class Declare(OnCredential):
    name = "algorithm.declare"
    title = _("Declare an algorithm")
    sentence = _("Let the credential {credential} trade with version {version}, for which {responsible} answers")
    help = _("Also for a new version or a new responsible person. A new version waits for SEN's authorisation.")
    who = who(HOLDERS, [Role.ADMIN])
    version = Text(_("Version"), longest=40)
    tests = Text(_("Certificate of its tests"))
    username = Username(_("Responsible person"), key="responsible", lookup="users", help=_("One of your traders."))

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        known = visible(actor).filter(credential__key=given.get("credential")).first()
        return (
            {"version": known.version, "tests": known.tests, "responsible": known.responsible.username} if known else {}
        )

    @cached_property
    def responsible(self) -> User:
        user = User.objects.filter(entity=self.actor.entity_id, username=self.username).first()
        if user is None or not can_answer(user):
            raise Refusal("invalid", "Name an active trader of your entity.", at="responsible")
        return user

    @cached_property
    def earlier(self) -> Algorithm | None:
        return Algorithm.objects.filter(credential=self.credential).first()

    def authorize(self) -> None:
        super().check()
        agent_of(self.actor)

    def check(self) -> None:
        if self.responsible and (edit := self.edit()) and not edit.foresee().after:
            raise Refusal("invalid", "This would change nothing.")

    def edit(self) -> Edit | None:
        terms = {"version": self.version, "tests": self.tests, "responsible": self.responsible}
        return Edit(self.earlier, **terms) if self.earlier else None

    def run(self) -> Done:
        if (algorithm := self.earlier) is None:
            terms = {"version": self.version, "tests": self.tests, "responsible": self.responsible}
            algorithm = Algorithm.objects.create(entity_id=self.actor.entity_id, credential=self.credential, **terms)
            done = created(algorithm, *terms)
        else:
            if algorithm.version != self.version:
                _halt(algorithm, AlgorithmStatus.PROPOSED)
            done = super().run()
        about = {"code": algorithm.entity, "name": algorithm, "version": self.version, "user": self.responsible.name}
        tell(algorithm, Phrase("{code} declared version {version} of {name}, for which {user} answers.", **about))
        return done


class OnAlgorithm(Action):
    # The status that it must have.
    needs: AlgorithmStatus
    number = Number(_("Algorithm"), key="algorithm", lookup="algorithms")

    @cached_property
    def algorithm(self) -> Algorithm:
        rows = visible(self.actor)
        own = rows if self.actor.capacity == SEN else rows.filter(entity=self.actor.entity_id)
        return one_of(own, self.number, at="algorithm")

    def check(self) -> None:
        if self.algorithm.status != self.needs:
            status = AlgorithmStatus(self.algorithm.status)
            raise Refusal("not_pending", "It is not at that step. Its status is: {status}.", status=status)

    def figures(self) -> list[Fact]:
        algorithm = self.algorithm
        return [
            Fact(gettext("Agent"), algorithm.entity.name),
            Fact(gettext("Version"), algorithm.version, algorithm.tests),
            Fact(gettext("Responsible person"), algorithm.responsible.name),
        ]


@register
class Authorise(OnAlgorithm):
    name = "algorithm.authorise"
    title = _("Authorise the algorithm")
    sentence = _("Authorise version {version} of algorithm {algorithm} to trade")
    who = ADMINISTRATOR
    needs = AlgorithmStatus.PROPOSED
    # Named, so that a request confirmed late cannot authorise some other version.
    version = Text(_("Version"), longest=40)

    def check(self) -> None:
        super().check()
        if self.version != self.algorithm.version:
            raise Refusal("invalid", "Its version is now {version}.", at="version", version=self.algorithm.version)

    def run(self) -> Done:
        tell(self.algorithm, Phrase("SEN authorised the algorithm {name}.", name=self.algorithm))
        return Edit(self.algorithm, status=AlgorithmStatus.ACTIVE).save()


@register
class Stop(OnAlgorithm):
    name = "algorithm.stop"
    title = _("Stop the algorithm")
    sentence = _("Stop algorithm {algorithm} now, and cancel its offers")
    help = _("It needs no second person. One that SEN stops waits for SEN's authorisation again.")
    done = _("The algorithm is stopped.")
    who = who((*HOLDERS, SEN), [Role.ADMIN, Role.MAKER, Role.CHECKER, Role.TRADER, Role.MACHINE])
    checker_role = None
    needs = AlgorithmStatus.ACTIVE

    def run(self) -> Done:
        tell(
            self.algorithm,
            Phrase("{code} stopped the algorithm {name}.", code=self.actor.entity_code, name=self.algorithm),
        )
        return _halt(
            self.algorithm, AlgorithmStatus.PROPOSED if self.actor.capacity == SEN else AlgorithmStatus.STOPPED
        )


@register
class Resume(OnAlgorithm):
    name = "algorithm.resume"
    title = _("Let the algorithm trade again")
    sentence = _("Let algorithm {algorithm} trade again")
    who = who(HOLDERS, [Role.ADMIN])
    checker_role = Role.ADMIN
    needs = AlgorithmStatus.STOPPED

    def edit(self) -> Edit:
        return Edit(self.algorithm, status=AlgorithmStatus.ACTIVE)
