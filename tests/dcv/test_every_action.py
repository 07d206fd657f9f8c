"""Walks the registry: what holds for one action holds for all, including those not yet written."""

import pytest
from django.db import transaction

from dcv import clock
from dcv.access import Kind, Role
from dcv.actions import door
from dcv.actions.base import ACTIONS
from dcv.actions.models import Request
from dcv.audit.models import Event
from dcv.fields import Prose, Text
from dcv.portal.listing import LISTINGS, url_of
from dcv.refusals import Refusal
from depositors.users.models import User
from settlement.day import suspension
from settlement.ledger.models import Posting
from settlement.orders.models import Order
from tests.examples import EXAMPLES, example
from tests.market import fingerprint, post_json, text_of

# Adding to this list takes an action out from under four eyes.
WITHOUT_CHECKER = {"request.confirm", "request.reject", "request.withdraw", "credential.collect", "notice.read"}
WITHOUT_CHECKER |= {"attachment.upload", "log.write", "books.verify", "import.upload", "statement.request"}
# A second auditor signs a review off.
WITHOUT_CHECKER |= {f"review.{verb}" for verb in ("open", "add_finding", "conclude", "send_back", "sign_off")}
# A trader acts alone, and anyone may stop an algorithm.
WITHOUT_CHECKER |= {f"offer.{verb}" for verb in ("place", "quote", "modify", "withdraw", "withdraw_all")}
WITHOUT_CHECKER |= {f"tender.{verb}" for verb in ("call", "answer", "award")} | {"deal.ask_annulment", "algorithm.stop"}
WITHOUT_CHECKER |= {f"registration.{verb}" for verb in ("enter", "confirm", "decline")}
ALL = sorted(ACTIONS)
CHECKED = sorted(set(ACTIONS) - WITHOUT_CHECKER)
# For what the door does alike for every action: one of each subject.
SOME = sorted({name.partition(".")[0]: name for name in CHECKED}.values())

CHECKS = []


def holds_for(names):
    """Each check starts from the action's example, which is set up once for them all."""
    return lambda check: CHECKS.append((check, names))


@pytest.mark.parametrize("name", ALL)
def test_every_check_holds(market, subtests, name):
    by, values = example(name, market)
    for check in (check for check, names in CHECKS if name in names):
        with subtests.test(check.__name__), clock.stopped(clock.now()), transaction.atomic():
            check(market, name, by, values)
            transaction.set_rollback(True)


def checker_of(username):
    code, login = username.split(".")
    return f"{code}.{'admin2' if login == 'admin' else 'checker'}"


def test_every_action_has_an_example():
    assert set(EXAMPLES) == set(ACTIONS)


def test_only_the_listed_actions_go_without_a_checker():
    assert {name for name, action in ACTIONS.items() if action.checker_role is None} == WITHOUT_CHECKER


def test_supervisors_change_nothing_but_their_own_users_and_reviews():
    theirs = {name for name, action in ACTIONS.items() if any(kind == Kind.SUPERVISOR for kind, _ in action.who.pairs)}
    assert {name.partition(".")[0] for name in theirs} == {"user", "credential", "request", "notice", "review", "books"}


@holds_for(CHECKED)
def it_takes_effect_only_when_a_second_person_confirms(market, name, by, values):
    before = fingerprint()
    entered = market.must(by, name, **values)
    assert entered.status == "awaiting_confirmation"
    assert fingerprint() == before

    number, maker = entered.request_id, User.objects.filter(username=by)
    role = maker.get().role
    maker.update(role=ACTIONS[name].checker_role)
    assert market.refusal(by, "request.confirm", request=number) == "same_user"
    maker.update(role=role)
    outsiders = ("CUST.checker", "CUST.admin", "SFC.admin", "SFC.auditor", by.split(".")[0] + ".auditor")
    for outsider in outsiders if name in SOME else outsiders[:1]:
        assert market.refusal(outsider, "request.confirm", request=number) == "forbidden"
    assert fingerprint() == before

    assert market.must(checker_of(by), "request.confirm", request=number).status == "confirmed"
    assert fingerprint() != before
    told = Event.objects.filter(request=number, name=name).order_by("id").values_list("outcome", "actor_name")
    assert list(told) == [("entered", by), ("confirmed", checker_of(by))]
    assert market.refusal(checker_of(by), "request.confirm", request=number) == "not_pending"


@holds_for(SOME)
def a_repeated_rejected_or_withdrawn_request_changes_nothing(market, name, by, values):
    before = fingerprint()
    first, again, second = (market.must(by, name, **values, reference=key).request_id for key in ("R-1", "R-1", "R-2"))
    assert again == first != second
    assert market.must(checker_of(by), "request.reject", request=first, reason="No").status == "rejected"
    assert market.must(by, "request.withdraw", request=second).status == "withdrawn"
    for number in (first, second):
        assert market.refusal(checker_of(by), "request.confirm", request=number) == "not_pending"
    assert fingerprint() == before


@holds_for(ALL)
def every_other_role_is_refused_and_the_refusal_is_audited(market, name, by, values):
    users = User.objects.filter(entity__code__in=["DCV", "ALFA", "MHCP", "MEC", "SFC"]).select_related("entity")
    actors = [user.as_actor() for user in users] + [market.machine("MEC")]
    outsiders = [actor for actor in actors if actor not in ACTIONS[name].who]
    tried, before = outsiders if name in SOME else outsiders[:2], fingerprint()
    codes = {door.submit(actor=actor, action=name, values=values).refusal.code for actor in tried}
    assert codes == ({"forbidden"} if outsiders else set())
    assert Event.objects.filter(name=name, outcome="refused", refusal_code="forbidden").count() == len(tried)
    assert fingerprint() == before
    if name not in WITHOUT_CHECKER:
        assert {actor.role for actor in outsiders} >= {Role.CHECKER, Role.TRADER, Role.AUDITOR}


# These name nothing that belongs to an entity: they create something for whoever calls them.
ANYONES_OWN = {
    "account.open",
    "attachment.upload",
    "certification.file",
    "crisis.report_readiness",
    "account.open_portfolio",
    "credential.issue",
    "notice.read",
    "trade.submit",
    "ccp.submit",
    "user.invite",
    "interbank.submit",
    "lending.enrol",
    "lending.authorise",
    "review.open",
    "import.upload",
    "offer.withdraw_all",
}


@holds_for(sorted(set(ALL) - ANYONES_OWN))
def the_same_role_of_another_entity_cannot_do_it(market, name, by, values):
    code, login = by.split(".")
    if code == "MHCP":
        market.register("OTRO", Kind.ISSUER, "Otro emisor ficticio")
    stranger = {"MEC": "SEN", "SEN": "MEC", "CRCC": "MEC", "MHCP": "OTRO"}.get(code, "CUST")
    assert market.refusal(f"{stranger}.{login}", name, **values) == "forbidden"


@holds_for([name for name in ALL if ACTIONS[name].has_form])
def it_can_be_done_in_the_portal(market, name, by, values):
    """In Spanish, whose numbers are the harder to read, and audited in English."""
    language = "es-co"
    browser = market.browser(by, language)
    form = browser.get(f"/actions/{name}/", {key: str(value) for key, value in values.items()}).context["form"]
    typed = {field.name: field.value() for field in form if field.value() not in (None, "", False)}
    assert 'class="sentence"' in text_of(browser.post(f"/actions/{name}/preview/", typed))

    sent = browser.post(f"/actions/{name}/", typed)
    if sent.status_code == 422:
        # One that has no checker must be sent again past its warnings.
        sent = browser.post(f"/actions/{name}/", typed | {"warned": sent.context["form"].warned})
    assert (sent if name in CHECKED or sent.status_code != 302 else browser.get(sent.url, follow=True)).status_code in (
        200,
        302,
    )
    assert not Event.objects.filter(name=name, outcome="refused").exists()
    if name in CHECKED:
        request = Request.objects.latest("id")
        assert request.input == ACTIONS[name](market.actor(by), values).stored() | {
            key: request.input[key] for key in request.input.keys() & {"date", "meeting"} - values.keys()
        }
        checker = market.browser(checker_of(by), language)
        assert 'value="confirm"' in text_of(checker.get(f"/requests/{request.pk}/"))
        checker.post("/inbox/review/", {"request": request.pk, "decision": "confirm"})
        request.refresh_from_db()
        assert request.status == "confirmed"
        if url := url_of(request.subject, market.actor(by)):
            assert browser.get(url).status_code == 200
    event = Event.objects.filter(actor_name__in=[by, checker_of(by)]).latest("id")
    assert event.channel == "portal"
    trail = LISTINGS["audit"](market.actor("SFC.auditor"))
    assert "{" not in trail.as_json(row := trail.find(str(event.pk)))["description"]
    assert all(fact.value for fact in trail.context(row)["facts"])


@holds_for(ALL)
def it_can_be_done_in_the_api(market, name, by, values):
    response = post_json(market.browser(by), f"actions/{name}", values)
    assert response.status_code == (202 if name in CHECKED else 200), response.json()
    assert Event.objects.filter(actor_name=by).latest("id").channel == "api"


def is_read(field, given):
    try:
        field.read(given)
    except Refusal:
        return False
    return True


@holds_for(ALL)
def nonsense_in_any_field_is_refused_by_name_or_taken_as_text(market, name, by, values):
    actor, fields = market.actor(by), ACTIONS[name].fields
    if fields:
        answer = door.submit(actor=actor, action=name, values=dict.fromkeys(fields, "a\x00b"))
        assert (answer.refusal.code, list(answer.refusal.fields)) == ("invalid", list(fields))
    for key, field in fields.items():
        assert not any(is_read(field, nonsense) for nonsense in ("\ud800", "x" * 5001, ["a"], {"a": 1}, 0.1))
        odd_ones = ("0", "-1", "9" * 18, "{x}%s", "2099-12-31", "1900-01-01", "NADIE", "²", None)
        # To a field of free text, one is like another.
        odd_ones = ("{x}%s", None) if type(field) in (Text, Prose) else odd_ones
        for odd in (odd for odd in odd_ones if is_read(field, odd)):
            with transaction.atomic():
                answer = door.submit(actor=actor, action=name, values={**values, key: odd})
                assert answer.refusal is None or str(answer.refusal)
                transaction.set_rollback(True)


@holds_for(CHECKED)
def it_accepts_settles_and_pays_nothing_while_service_is_suspended(market, name, by, values):
    def books():
        orders = Order.objects.filter(status__in=["accepted", "settled", "failed"]).values_list("pk", "status")
        return set(orders), Posting.objects.exclude(kind__in=["cash_deposit", "reversal"]).count()

    suspension.suspend()
    orders, postings = books()
    answer = market.do(by, name, values)
    if answer.status == "awaiting_confirmation":
        # Whatever is refused for it is refused to the maker, who need not wait for a checker to learn so.
        assert market.refusal(checker_of(by), "request.confirm", request=answer.request_id) != "service_suspended"
    market.catch_up()
    assert books()[0] <= orders
    assert books()[1] == postings or name == "measure.lift"
