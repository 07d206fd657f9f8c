"""The second factor: an authenticator app (TOTP), and single-use recovery codes."""

import base64
import re

import segno
from django.db import transaction
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from depositors.users.models import User

RECOVERY_CODES = 10


def is_enrolled(user: User) -> bool:
    return bool(TOTPDevice.objects.filter(user=user, confirmed=True).exists())


def forget_unconfirmed(user: User) -> None:
    """So that a key shown to one sign-in is never the key of a later one."""
    TOTPDevice.objects.filter(user=user, confirmed=False).delete()


def enrolment(user: User) -> dict[str, str]:
    """What an authenticator app needs, as a QR code and as text."""
    device = TOTPDevice.objects.filter(user=user, confirmed=False).first()
    device = device or TOTPDevice.objects.create(user=user, confirmed=False, name="app")
    key = base64.b32encode(device.bin_key).decode()
    return {
        "qr": segno.make(device.config_url).svg_data_uri(scale=4, light="#fff"),
        "key": " ".join(re.findall(".{4}", key)),
    }


def is_recovery_code(code: str) -> bool:
    return not re.fullmatch(r"[0-9]{6}", code)


@transaction.atomic
def verify(user: User, code: str, *, enrolling: bool = False) -> bool:
    """The device is locked while it is checked, so that one code cannot be spent twice."""
    model = StaticDevice if is_recovery_code(code) and not enrolling else TOTPDevice
    device = model.objects.select_for_update().filter(user=user, confirmed=not enrolling).first()
    if device is None or not device.verify_token(code):
        return False
    if enrolling:
        # An earlier app keeps working until this moment, so that the password is never enough alone.
        TOTPDevice.objects.filter(user=user, confirmed=True).delete()
        device.confirmed = True
        device.save()
    return True


@transaction.atomic
def renew_recovery_codes(user: User) -> list[str]:
    StaticDevice.objects.filter(user=user).delete()
    device = StaticDevice.objects.create(user=user, name="recovery")
    return [device.token_set.create(token=StaticToken.random_token()).token for _ in range(RECOVERY_CODES)]


def recovery_codes_left(user: User) -> int:
    return int(StaticToken.objects.filter(device__user=user).count())
