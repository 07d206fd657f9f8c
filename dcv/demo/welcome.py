"""What the demo tells a visitor: its users, and how to send a trade."""

import json
import secrets
from itertools import groupby
from typing import Any

from django.conf import settings
from django.contrib.auth import get_user_model

from dcv import clock
from dcv.access import USER_ROLES
from dcv.demo import market

FEATURED = ("ALFA", "BETA", "GAMA", "KAPA", "DCV", "BANREP", "SEN", "CRCC", "MEC", "MHCP", "SFC")


def token(code: str = "MEC") -> str:
    return (settings.HOME.folder("tokens") / code).read_text()


def trade_command() -> str:
    """A sale to the bank that is short of cash."""
    trade = {
        "reference": f"TRY-{secrets.token_hex(3)}",
        "seller": "ALFA",
        "buyer": market.SHORT_OF_CASH[0],
        "security": (market.alive(clock.today()) or market.TES)[-1].code,
        "nominal": "5000000000",
        "amount": "3200000000.00",
    }
    return (
        f"curl {settings.BASE_URL}/api/v1/actions/trade.submit \\\n"
        f"  -H 'Authorization: Bearer {token()}' \\\n"
        f"  -H 'Content-Type: application/json' \\\n"
        f"  -d '{json.dumps(trade)}'"
    )


def welcome() -> dict[str, Any]:
    users = get_user_model().objects.filter(is_active=True).select_related("entity").order_by("entity__code", "id")
    order = [role.value for role in (*USER_ROLES[1:], USER_ROLES[0])]
    entities = {
        entity.code: (entity, sorted(people, key=lambda user: order.index(user.role)))
        for entity, people in groupby(users, lambda user: user.entity)
    }
    return {
        "featured": [entities.pop(code) for code in FEATURED if code in entities],
        "others": list(entities.values()),
        "trade_command": trade_command(),
    }
