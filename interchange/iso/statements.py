"""An account's holdings, movements and pending orders on one day. A long one comes in pages."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from typing import Any

from django.db.models import Q

from compliance.statements.statement import held_on
from dcv import clock
from dcv.calendar import ONE_DAY
from dcv.money import ZERO
from dcv.phrases import Phrase
from depositors.accounts.models import Account
from interchange.iso import advices, codes, outbox, parts
from interchange.iso.advices import View
from interchange.iso.models import Message, Type
from interchange.iso.parts import Part, reasons
from settlement.day.models import Day
from settlement.ledger.models import SOURCES, Balance, Bucket, Entry, Posting, PostingKind
from settlement.orders.models import Order
from settlement.securities.models import Security

PAGE = 1000
KINDS = (Type.HOLDINGS, Type.POSTINGS, Type.PENDING)
ACTIVITIES: dict[str, str] = {PostingKind.REDEMPTION: "CORP", PostingKind.PLEDGE: "COLL", PostingKind.MARGIN: "COLL"}
Held = dict[Security, dict[str, Decimal]]


def _cash(view: View, *, is_reversed: bool) -> Part | None:
    """semt.017 alone spells its direction so."""
    if (cash := view.cash) is None:
        return None
    return {"Amt": cash["Amt"], "CdtDbt": "CRDT" if (cash["CdtDbtInd"] == "CRDT") != is_reversed else "DBIT"}


class Statements:
    """Of some accounts at once, in a fixed number of queries."""

    def __init__(self, accounts: Sequence[Account], day: date, *, is_asked: bool) -> None:
        self.accounts, self.day, self.frequency = accounts, day, "ADHO" if is_asked else "DAIL"
        self.closed_at: datetime | None = Day.objects.filter(date=day).values_list("closed_at", flat=True).first()

    def held(self, day: date) -> dict[int, Held]:
        balances = Balance.objects.filter(account__in=self.accounts).exclude(bucket__in=SOURCES)
        found: dict[int, Held] = defaultdict(lambda: defaultdict(dict))
        for row in held_on(balances, day).filter(held__gt=0).select_related("security").order_by("security", "id"):
            found[row.account_id][row.security][row.bucket] = row.held
        return found

    @cached_property
    def closing(self) -> dict[int, Held]:
        return self.held(self.day)

    @cached_property
    def opening(self) -> dict[int, Held]:
        return self.held(self.day - ONE_DAY)

    @cached_property
    def moved(self) -> dict[int, list[tuple[Security, Posting, Decimal]]]:
        """A move between two sub-balances of an account changes no holding, and is left out."""
        entries = Entry.objects.filter(balance__account__in=self.accounts, posting__business_date=self.day)
        entries = entries.exclude(balance__bucket__in=SOURCES).order_by("balance__security", "posting")
        totals: dict[tuple[Any, Any, Posting], Decimal] = defaultdict(Decimal)
        for entry in entries.select_related("balance__security", "posting__order"):
            totals[entry.balance.account_id, entry.balance.security, entry.posting] += entry.amount
        found: dict[int, list[tuple[Security, Posting, Decimal]]] = defaultdict(list)
        for (account, security, posting), change in totals.items():
            found[account] += [(security, posting, change)] * bool(change)
        return found

    @cached_property
    def open(self) -> dict[int, list[View]]:
        found: dict[int, list[View]] = defaultdict(list)
        moment = self.closed_at or clock.now()
        theirs = Order.objects.filter(Q(from_account__in=self.accounts) | Q(to_account__in=self.accounts))
        orders = theirs.filter(Q(ended_at=None) | Q(ended_at__gt=moment), entered_at__lte=moment)
        advices.attach(found_orders := list(orders.order_by("id")))
        for order in found_orders:
            for view in advices.views(order):
                found[view.own.pk] += [view] * view.is_party
        return found

    def of(self, kind: Type, *, skip_idle: bool = False) -> Iterator[Message]:
        compose = {Type.HOLDINGS: self.holdings, Type.POSTINGS: self.postings, Type.PENDING: self.pending}[kind]
        for account in self.accounts:
            if skip_idle and not (self.closing[account.pk] or self.moved[account.pk] or self.open[account.pk]):
                continue
            summary, pages = Phrase("{account}, on {date}.", account=account, date=self.day), compose(account)
            for number, (general, body) in enumerate(pages, 1):
                content = {
                    "Pgntn": {"PgNb": number, "LastPgInd": number == len(pages)},
                    "StmtGnlDtls": general,
                    "SfkpgAcct/Id": parts.account_id(account),
                    **body,
                }
                yield outbox.draft(account.entity_id, kind, summary, content, account=account)

    @property
    def period(self) -> Part:
        return {"Frqcy/Cd": self.frequency, "UpdTp/Cd": "COMP"}

    def holdings(self, account: Account) -> list[tuple[Part, Part]]:
        balances = [
            {
                "FinInstrmId": parts.instrument(security),
                "AggtBal": {"ShrtLngInd": "LONG", "Qty/Qty": parts.quantity(sum(buckets.values(), ZERO))},
                "AvlblBal/Qty": parts.quantity(buckets.get(Bucket.AVAILABLE, ZERO)),
                "BalBrkdwn": [
                    {"SubBalTp/Cd": codes.SUB_BALANCES[bucket], "Qty/Qty": parts.quantity(nominal)}
                    for bucket, nominal in buckets.items()
                ],
            }
            for security, buckets in self.closing[account.pk].items()
        ]
        general = {
            "StmtDtTm/Dt": self.day,
            **self.period,
            "StmtBsis/Cd": "SETT",
            "ActvtyInd": bool(balances),
            "SubAcctInd": False,
        }
        return [(general, {"BalForAcct": balances})]

    def _transaction(self, account: Account, posting: Posting, change: Decimal) -> Part:
        ids: Part = {"AcctOwnrTxId": "NONREF"}
        terms: Part = {"SctiesMvmntTp": "RECE" if change > 0 else "DELI", "Pmt": "FREE"}
        cash = None
        if order := posting.order:
            is_first = order.from_account_id == account.pk
            is_counter = (is_first == (change > 0)) != (posting.kind == PostingKind.REVERSAL)
            view = View(order, account.entity_id, is_first, is_counter)
            ids, terms["Pmt"] = view.ids, view.movement["Pmt"]
            cash = _cash(view, is_reversed=posting.kind == PostingKind.REVERSAL)
        details = {
            "TxActvty/Cd": ACTIVITIES.get(posting.kind, "SETT"),
            **terms,
            "PstngQty": parts.quantity(abs(change)),
            "PstngAmt": cash,
            "FctvSttlmDt/Dt": self.day,
            "RvslInd": posting.kind == PostingKind.REVERSAL or None,
        }
        return {**ids, "TxDtls": details}

    def postings(self, account: Account) -> list[tuple[Part, Part]]:
        moved, pages = self.moved[account.pk], []
        first, last = (
            {row[0]: place for place, row in rows} for rows in (reversed(list(enumerate(moved))), enumerate(moved))
        )
        for start in range(0, len(moved) or 1, PAGE):
            issues = []
            for security, rows in groupby(moved[start : start + PAGE], key=lambda row: row[0]):
                before, after = (
                    parts.quantity(sum(held[account.pk].get(security, {}).values(), ZERO))
                    for held in (self.opening, self.closing)
                )
                issues.append(
                    {
                        "FinInstrmId": parts.instrument(security),
                        "OpngBal": {"ShrtLngInd": "LONG", "OpngBal/Frst": before} if first[security] >= start else None,
                        "ClsgBal": {"ShrtLngInd": "LONG", "ClsgBal/Fnl": after}
                        if last[security] < start + PAGE
                        else None,
                        "Tx": [self._transaction(account, posting, change) for _, posting, change in rows],
                    }
                )
            general = {"StmtPrd/FrDtToDt": {"FrDt": self.day, "ToDt": self.day}, **self.period, "StmtBsis/Cd": "SETT"}
            pages.append((general | {"ActvtyInd": bool(moved), "SubAcctInd": False}, {"FinInstrmDtls": issues}))
        return pages

    def _waiting(self, view: View) -> Part:
        order, (security, nominal) = view.order, view.lot
        details = {
            "TxActvty/Cd": "SETT",
            **view.movement,
            "FinInstrmId": parts.instrument(security),
            "PstngQty": parts.quantity(nominal),
            "PstngAmt": view.cash,
            "SttlmDt/Dt/Dt": order.date,
            **view.parties,
        }
        status: Part = {"SttlmSts/Pdg": reasons(*[("FUTU", "")] * (order.date > self.day))}
        unmatched = {"MtchgSts/Umtchd": reasons(*[("CMIS", "")] * (order.sender_id == view.entity_id))}
        return {**view.ids, "TxDtls": details, "StsAndRsn": status if order.accepted_at else unmatched}

    def pending(self, account: Account) -> list[tuple[Part, Part]]:
        views = self.open[account.pk]
        general = {"StmtDtTm/Dt": self.day, **self.period, "StmtStr": "TRAN", "ActvtyInd": bool(views)}
        return [
            (general, {"Txs": list(map(self._waiting, views[at : at + PAGE]))})
            for at in range(0, len(views) or 1, PAGE)
        ]
