import re
import time
from types import SimpleNamespace

import pytest
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_static.models import StaticDevice
from django_otp.plugins.otp_totp.models import TOTPDevice

from dcv.audit.models import Event
from depositors.users import invitations
from depositors.users.models import User
from tests.market import text_of

PASSWORD = "una frase bastante larga"


def visitor():
    return Client(headers={"Accept-Language": "en"})


def give_password(browser, password=PASSWORD, username="alfa.MAKER"):
    return browser.post("/sign-in/", {"username": username, "password": password}, follow=True)


def give_code(browser, code):
    return browser.post("/sign-in/second-factor/", {"code": code}, follow=True)


def code(drift=0):
    return f"{totp(TOTPDevice.objects.latest('id').bin_key, drift=drift):06}"


def is_in(browser):
    return browser.get("/").status_code == 200


def follow_invitation(mailoutbox, password=PASSWORD):
    invitations.send_due()
    letter = [letter for letter in mailoutbox if letter.to == ["maker@alfa.example"]][-1]
    link = re.search(r"http://[^/]+(/\S+)", letter.body)[1]
    browser = visitor()
    form = browser.get(link).url
    return link, browser.post(form, {"new_password1": password, "new_password2": password})


@pytest.fixture
def enrolled(market, mailoutbox):
    """ALFA's maker has followed the invitation and set up the app."""
    link, _ = follow_invitation(mailoutbox)
    browser = visitor()
    assert "Set up your second factor" in text_of(give_password(browser))
    used = code()
    return SimpleNamespace(browser=browser, link=link, used=used, recovery=give_code(browser, used).context["codes"])


def test_an_invitation_leads_to_a_session_and_works_once(enrolled):
    assert is_in(enrolled.browser)
    assert "already used" in text_of(visitor().get(enrolled.link))
    names = Event.objects.filter(name__startswith="session.").order_by("id").values_list("name", flat=True)
    assert list(names) == ["session.password_set", "session.enrolled", "session.sign_in"]


def test_a_weak_password_is_refused(market, mailoutbox):
    assert "too short" in text_of(follow_invitation(mailoutbox, "corta")[1])


def test_the_password_alone_opens_nothing(enrolled):
    browser = visitor()
    page = text_of(give_password(browser))
    assert "Set up your second factor" not in page
    assert not is_in(browser)
    assert browser.get("/api/v1/orders").status_code == 401
    give_code(browser, code(drift=1))
    assert is_in(browser)


def test_a_code_works_once(enrolled):
    browser = visitor()
    give_password(browser)
    assert "already used" in text_of(give_code(browser, enrolled.used))
    assert not is_in(browser)


def test_a_recovery_code_works_once(enrolled):
    first, second = visitor(), visitor()
    for browser in (first, second):
        give_password(browser)
        give_code(browser, enrolled.recovery[0].upper())
    assert (is_in(first), is_in(second)) == (True, False)


@pytest.mark.parametrize("wrong", ["password", "code"])
def test_five_failures_lock_the_user_out_until_the_administrators_unlock(market, enrolled, wrong):
    browser = visitor()
    for _ in range(5):
        if wrong == "password":
            give_password(browser, "incorrecta")
        else:
            give_password(browser)
            give_code(browser, "000000")
    assert give_password(browser).status_code == 429
    give_code(browser, code(drift=1))
    assert not is_in(browser)
    assert Event.objects.filter(name="session.sign_in", outcome="refused", actor_name="ALFA.maker").count() >= 6
    assert market.browser("ALFA.admin").get("/api/v1/users/ALFA.maker").json()["status"] == "locked_out"
    market.must("ALFA", "user.unlock", user="ALFA.maker")
    give_password(browser)
    give_code(browser, code(drift=1))
    assert is_in(browser)


def test_an_unknown_user_gets_the_same_answer_and_the_name_is_not_kept(enrolled):
    unknown, wrong = give_password(visitor(), username="mi.clave"), give_password(visitor(), "incorrecta")
    assert unknown.context["form"].errors == wrong.context["form"].errors
    assert Event.objects.filter(name="session.sign_in", outcome="refused", actor_name="").count() == 1


def age(browser, minutes):
    session = browser.session
    session["active_at"] -= minutes * 60
    session.save()


def test_an_idle_session_ends_and_a_page_that_refreshes_itself_does_not_keep_it(market):
    browser, poll = market.browser("ALFA.maker"), {"HX-Request": "true", "X-Background": "1"}
    age(browser, 14)
    assert browser.get("/status/", headers=poll).status_code == 200
    assert browser.session["active_at"] < time.time() - 800
    age(browser, 2)
    response = browser.get("/status/", headers=poll | {"HX-Current-URL": "http://testserver/orders/?q=1"})
    assert response["HX-Redirect"] == "/sign-in/?next=/orders/%3Fq%3D1"
    assert Event.objects.latest("id").name == "session.timed_out"


def test_activity_keeps_a_session(market):
    browser = market.browser("ALFA.maker")
    for _ in range(2):
        age(browser, 14)
        assert is_in(browser)


def test_signing_in_never_leads_to_another_site(enrolled):
    browser = visitor()
    browser.post("/sign-in/?next=//elsewhere.example/", {"username": "ALFA.maker", "password": PASSWORD})
    assert give_code(browser, code(drift=1)).redirect_chain == [("/", 302)]


def test_a_reset_ends_the_session_and_erases_both_factors(market, enrolled):
    market.must("ALFA", "user.reset_access", user="ALFA.maker")
    assert not is_in(enrolled.browser)
    assert not User.objects.get(username="ALFA.maker").has_usable_password()
    assert not TOTPDevice.objects.exists() and not StaticDevice.objects.exists()


def test_a_forgotten_password_is_replaced_by_mail_and_the_second_factor_stays(enrolled, mailoutbox):
    User.objects.update(invited_at=None)
    mailoutbox.clear()
    for name in ("ALFA.maker", "ALFA.maker", "ALFA.checker", "nadie"):
        assert visitor().post("/sign-in/forgot/", {"username": name}).url == "/sign-in/"
    follow_invitation(mailoutbox, "otra frase bastante larga")
    assert len(mailoutbox) == 1
    assert "Enter the six digits" in text_of(give_password(visitor(), "otra frase bastante larga"))


def test_a_user_changes_their_password_codes_and_phone(enrolled):
    browser, new = enrolled.browser, "otra frase bastante larga"
    browser.post(
        "/profile/", {"change": "password", "old_password": PASSWORD, "new_password1": new, "new_password2": new}
    )
    assert User.objects.get(username="ALFA.maker").check_password(new)
    codes = browser.post("/profile/", {"change": "codes", "code": enrolled.recovery[0]}).context["codes"]
    assert not set(codes) & set(enrolled.recovery)
    key = TOTPDevice.objects.get().key
    browser.post("/profile/", {"change": "phone", "code": codes[0]}, follow=True)
    give_code(browser, code())
    assert is_in(browser)
    assert TOTPDevice.objects.get(confirmed=True).key != key


def test_outside_the_demo_nobody_signs_in_at_one_click(market):
    assert visitor().post("/sign-in/demo/", {"username": "ALFA.maker"}).status_code == 404
    assert "ALFA" not in text_of(visitor().get("/sign-in/"))


def test_a_change_of_phone_left_halfway_keeps_the_old_one(enrolled):
    enrolled.browser.post("/profile/", {"change": "phone", "code": enrolled.recovery[0]}, follow=True)
    assert "Enter the six digits from" in text_of(give_password(visitor()))


def test_guessing_the_current_password_counts_toward_the_lock_out(enrolled):
    guess = {"change": "password", "old_password": "incorrecta"}
    assert [enrolled.browser.post("/profile/", guess).status_code for _ in range(6)] == [200] * 4 + [429] * 2
