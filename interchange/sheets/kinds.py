"""The kinds of file that are taken: their columns, and the action that each row calls."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from crisis.reconciliation import reading
from crisis.reconciliation.actions import Submit
from dcv.access import Actor
from dcv.actions.base import Action
from dcv.fields import Field, Flag, Text
from dcv.refusals import Refusal
from depositors.accounts.actions import OpenClientAccount
from depositors.accounts.lookup import is_of
from markets.crcc.equities import obligations
from markets.crcc.equities.shares import RecordSession
from settlement.orders.transfers import Deliver, Receive
from settlement.prices.actions import PublishIndex, PublishPrice
from settlement.securities.actions import DepositHolding

Values = Mapping[str, Any]


class SheetKind(models.TextChoices):
    TRANSFERS = "transfers", _("Free transfers")
    ACCOUNTS = "accounts", _("Client accounts")
    POSITIONS = "positions", _("Opening positions")
    PRICES = "prices", _("Prices")
    INDICES = "indices", _("Index values")
    RECONCILIATION = "reconciliation", _("Reconciliation list")
    OBLIGATIONS = "obligations", _("Trades in shares")
    DELIVERIES = "deliveries", _("Deliveries of shares")
    SESSIONS = "sessions", _("Sessions of shares")


@dataclass(frozen=True)
class Sheet:
    action: type[Action]
    # What else people call each column, beside its key and its label in both languages.
    aliases: Mapping[str, str]
    # No two rows may agree on any of these sets of columns.
    unique: Sequence[tuple[str, ...]] = ()
    # The column that the checker is shown the sum of, by issue.
    total: str = ""
    total_by: str = "security"
    longest: int = 50_000
    more: Mapping[str, Field[Any]] = field(default_factory=dict)

    @property
    def columns(self) -> dict[str, Field[Any]]:
        return {**self.action.fields, **self.more}

    @property
    def needed(self) -> set[str]:
        return {key for key, column in self.columns.items() if column.required}

    def calls(self, actor: Actor, rows: Sequence[Values]) -> list[Action]:
        return [self.action(actor, {key: row[key] for key in self.action.fields if key in row}) for row in rows]


class Transfers(Sheet):
    def calls(self, actor: Actor, rows: Sequence[Values]) -> list[Action]:
        return [(Deliver if is_of(row["from"], actor) else Receive)(actor, row) for row in rows]


class WholeList(Sheet):
    """All its rows are one call."""

    @property
    def columns(self) -> dict[str, Field[Any]]:
        return {**reading.COLUMNS, **self.more}

    @property
    def needed(self) -> set[str]:
        return set(reading.NEEDED)

    def calls(self, actor: Actor, rows: Sequence[Values]) -> list[Action]:
        systems = {row.get("system") or actor.entity_code for row in rows}
        if len(systems) > 1 or (actor.oversees and systems == {actor.entity_code}):
            raise Refusal("invalid", "A list is of one system. The operator names it in the column System.")
        writer = csv.DictWriter(text := io.StringIO(), list(reading.COLUMNS), extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)
        return [self.action(actor, {"system": systems.pop(), "trades": text.getvalue()})]


OF_SECURITIES = {
    "security": "título, especie, nemotécnico, nemo, valor negociado, bond, instrument",
    "nominal": "valor nominal, cantidad, quantity, face amount, face value",
}
OF_SHARES = {
    "trade": "operación, número de operación, folio",
    "share": "acción, especie, nemotécnico, nemo, ticker",
    "quantity": "cantidad, acciones, shares",
}
SHEETS: dict[str, Sheet] = {
    SheetKind.OBLIGATIONS: Sheet(
        obligations.Submit,
        {
            **OF_SHARES,
            "deliverer": "vendedor, seller",
            "receiver": "comprador, buyer",
            "date": "fecha, fecha de cumplimiento",
        },
        unique=[("trade",)],
        total="quantity",
        total_by="share",
        longest=5000,
    ),
    SheetKind.DELIVERIES: Sheet(
        obligations.Record,
        {"trade": OF_SHARES["trade"], "quantity": OF_SHARES["quantity"], "paid": "pagado, pagada"},
        unique=[("trade",)],
        longest=5000,
    ),
    SheetKind.SESSIONS: Sheet(
        RecordSession,
        {"share": OF_SHARES["share"], "price": "precio, cierre, close", "volume": "monto negociado"},
        unique=[("share", "date")],
        longest=5000,
    ),
    SheetKind.TRANSFERS: Transfers(
        Deliver,
        {
            **OF_SECURITIES,
            "from": "origen, cuenta origen",
            "to": "destino, cuenta destino",
            "date": "fecha, fecha de liquidación, fecha de cumplimiento, value date",
            "reason": "causal, concepto",
        },
        total="nominal",
    ),
    SheetKind.ACCOUNTS: Sheet(
        OpenClientAccount,
        {
            "code": "cuenta, código de cuenta, account",
            "holder": "nombre, razón social, cliente, name",
            "document_type": "tipo documento, tipo de identificación, tipo id",
            "document_number": "documento, identificación, número documento, número de identificación, nit, document",
            "identified": "identificado, identificada, cliente identificado",
            "mandate_reference": "referencia mandato, contrato",
            "withholding": "retención, retefuente",
            "check_digit": "dv",
        },
        unique=[("code",), ("document_type", "document_number")],
        more={
            "identified": Flag(_("Identified"), help=OpenClientAccount.identified.label).demanded(),
            "check_digit": Text(
                _("Check digit"), longest=1, help=_("Of a NIT, if it has a column of its own.")
            ).optional(),
        },
    ),
    SheetKind.POSITIONS: Sheet(
        DepositHolding,
        {**OF_SECURITIES, "account": "cuenta de valores"},
        unique=[("account", "security")],
        total="nominal",
    ),
    SheetKind.PRICES: Sheet(
        PublishPrice,
        {"security": OF_SECURITIES["security"], "yield": "tasa, tir, rate", "price": "dirty", "clean": "limpio"},
        unique=[("security", "date")],
        longest=5000,
    ),
    SheetKind.INDICES: Sheet(
        PublishIndex, {"value": "uvr, valor uvr, unidad de valor real"}, unique=[("index", "date")]
    ),
    SheetKind.RECONCILIATION: WholeList(
        Submit,
        {
            **OF_SECURITIES,
            "seller": "vendedor",
            "buyer": "comprador",
            "amount": "valor de giro, contravalor",
            "date": "fecha",
        },
        unique=[("reference",)],
        longest=reading.LONGEST,
        more={"system": Text(_("System"), help=_("Only the operator needs it.")).optional()},
    ),
}
