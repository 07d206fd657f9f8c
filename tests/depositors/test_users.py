import pytest

from dcv.simulator.stage import person
from depositors.accounts.models import Account
from depositors.users.models import User
from tests.examples import EXAMPLES
from tests.market import text_of, transfer_terms


def test_nobody_enters_or_confirms_a_change_to_their_own_user(market):
    assert market.refusal("ALFA.admin", "user.set_role", user="ALFA.admin", role="maker") == "forbidden"
    number = market.must("ALFA.admin", "user.set_role", user="ALFA.admin2", role="maker").request_id
    assert market.refusal("ALFA.admin2", "request.confirm", request=number) == "forbidden"


def test_the_operator_confirms_only_where_no_second_administrator_can(market):
    ordinary = market.must("ALFA.admin", "user.set_role", user="ALFA.trader", role="maker").request_id
    assert market.refusal("DCV.admin", "request.confirm", request=ordinary) == "forbidden"
    demotion = market.must("ALFA.admin", "user.set_role", user="ALFA.admin2", role="auditor").request_id
    assert [row["number"] for row in market.browser("DCV.admin").get("/api/v1/inbox").json()["items"]] == [demotion]
    market.must("DCV.admin", "request.confirm", request=demotion)
    market.must("DCV.checker", "request.confirm", request=ordinary)
    assert User.objects.get(username="ALFA.trader").role == "maker"


def test_two_administrators_cannot_demote_each_other(market):
    first = market.must("ALFA.admin", "user.set_role", user="ALFA.admin2", role="maker").request_id
    second = market.must("ALFA.admin2", "user.set_role", user="ALFA.admin", role="maker").request_id
    market.must("DCV.admin", "request.confirm", request=first)
    assert market.refusal("DCV.admin", "request.confirm", request=second) == "last_administrator"


@pytest.mark.parametrize("same", ["login", "email", "document_number"])
def test_one_person_has_one_user_in_an_entity(market, same):
    twin = person("ALFA", "otro") | {same: person("ALFA", "maker")[same].upper()}
    assert market.refusal("ALFA", "user.invite", role="checker", **twin) == "duplicate"
    assert market.refusal("BETA", "user.invite", role="checker", **twin | {"login": "otro"}) is None


def test_each_kind_of_entity_has_its_own_roles(market):
    assert market.refusal("SFC", "user.invite", role="maker", **person("SFC", "otro")) == "invalid"
    assert market.refusal("DCV", "user.set_role", user="DCV.maker", role="trader") == "invalid"


def test_the_operator_helps_administrators_and_nobody_else(market):
    assert market.refusal("DCV", "user.reset_access", user="ALFA.admin") is None
    assert market.refusal("DCV", "user.reset_access", user="ALFA.checker") == "forbidden"
    assert market.refusal("DCV", "user.set_role", user="ALFA.admin", role="maker") == "forbidden"


def test_a_locked_users_session_ends_for_good(market):
    browser = market.browser("ALFA.maker")
    market.must("ALFA", "user.lock", user="ALFA.maker", reason="X")
    assert browser.get("/").status_code == 302
    market.must("ALFA", "user.unlock", user="ALFA.maker")
    assert browser.get("/").status_code == 302


def limit(market, user, **grants):
    market.must("ALFA", "user.set_scope", user=user, all_accounts=False)
    for account, access in grants.items():
        market.must("ALFA", "user.grant", user=user, account=f"ALFA/{account}", access=access)


def test_a_maker_needs_a_grant_to_operate_each_account(market):
    limit(market, "ALFA.maker", ANA="operate", LUIS="view")
    user, account = User.objects.get(username="ALFA.maker"), Account.objects.get(code="ALFA/LUIS")
    assert account.grants.get(user=user).permission.codename == "view_account"
    assert market.refusal("ALFA.maker", "transfer.deliver", **transfer_terms("ALFA/ANA", "ALFA/LUIS")) == "forbidden"
    assert market.refusal("ALFA.maker", "transfer.deliver", **transfer_terms("ALFA/ANA", "BETA/ANA")) is None
    browser = market.browser("ALFA.maker")
    assert [row["code"] for row in browser.get("/api/v1/accounts").json()["items"]] == ["ALFA/ANA", "ALFA/LUIS"]
    assert browser.get("/api/v1/cash").json()["items"] == []


def test_grants_are_checked_for_both_people_at_confirmation(market):
    limit(market, "ALFA.maker", ANA="operate")
    limit(market, "ALFA.checker", ANA="view")
    number = market.must("ALFA.maker", "transfer.deliver", **transfer_terms("ALFA/ANA", "BETA/ANA")).request_id
    assert market.refusal("ALFA.checker", "request.confirm", request=number) == "forbidden"
    market.must("ALFA", "user.grant", user="ALFA.checker", account="ALFA/ANA", access="operate")
    market.must("ALFA", "user.revoke", user="ALFA.maker", account="ALFA/ANA")
    assert market.refusal("ALFA.checker", "request.confirm", request=number) == "forbidden"
    market.must("ALFA", "user.grant", user="ALFA.maker", account="ALFA/ANA", access="operate")
    assert market.refusal("ALFA.checker", "request.confirm", request=number) is None


def test_a_grant_is_only_on_the_entitys_own_accounts(market):
    limit(market, "ALFA.maker")
    assert market.refusal("ALFA", "user.grant", user="ALFA.maker", account="BETA/ANA", access="view") == "forbidden"


def test_a_limited_maker_sees_the_account_they_opened_and_may_not_operate_it(market):
    limit(market, "ALFA.maker")
    market.must("ALFA", "account.open", **EXAMPLES["account.open"][1])
    actor = market.actor("ALFA.maker")
    assert (len(actor.visible), actor.operable) == (1, frozenset())


def test_becoming_an_auditor_does_not_revive_a_revoked_grant(market):
    number = market.must("ALFA.maker", "transfer.deliver", **transfer_terms()).request_id
    limit(market, "ALFA.maker")
    market.must("ALFA", "user.set_role", user="ALFA.maker", role="auditor")
    assert market.refusal("ALFA.checker", "request.confirm", request=number) == "forbidden"


def test_locking_someone_who_knows_a_secret_warns_of_it(market):
    market.connect("ALFA")
    number = market.must("ALFA.admin2", "user.lock", user="ALFA.admin", reason="X").request_id
    [warning] = market.browser("DCV.admin").get(f"/requests/{number}/").context["description"].warnings
    assert "Conexión ficticia" in warning


def test_an_address_that_cannot_be_mailed_is_refused(market):
    someone = person("ALFA", "otro") | {"email": f"a@{'ñ' * 62}.co"}
    assert market.refusal("ALFA", "user.invite", role="maker", **someone) == "invalid"


def test_an_administrator_gets_no_accounts_and_nobody_the_role_they_have(market):
    assert market.refusal("ALFA.admin", "user.grant", user="ALFA.admin2", account="ALFA", access="view") == "invalid"
    assert market.refusal("ALFA.admin", "user.set_role", user="ALFA.maker", role="maker") == "invalid"


@pytest.mark.parametrize(("user", "is_said"), [("ALFA.admin2", True), ("ALFA.maker", False)])
def test_a_request_says_when_it_is_the_operators_to_confirm(market, user, is_said):
    number = market.must("ALFA.admin", "user.lock", user=user, reason="Se fue").request_id
    assert ("No other administrator" in text_of(market.browser("ALFA.admin").get(f"/requests/{number}/"))) == is_said


def test_the_trail_names_a_refused_field_by_its_label(market):
    assert market.refusal("ALFA.admin", "user.lock", user="ALFA.trader") == "invalid"
    assert "Motivo: Este dato" in text_of(market.browser("ALFA.auditor", "es-co").get("/refusals/"))
