"""All that the depository keeps on one person, as a letter to them."""

from django.db.models import Count, Max, Min, Q
from django.utils.translation import gettext

from collateral.measures.models import Measure
from collateral.pledges.models import Pledge
from compliance.certificates.models import Certificate
from compliance.privacy.models import DataRequest
from dcv.attachments.letters import Page
from dcv.attachments.pdf import Table
from dcv.audit.models import Event
from dcv.fields import Amount, Percent
from dcv.phrases import show_date, show_minute
from settlement.ledger.models import Balance, Entry

LISTED = 2000


def _of_client(request: DataRequest) -> list[tuple[str, Table]]:
    accounts, show = list(request.accounts()), Amount("").show
    held = Balance.objects.filter(account__in=accounts, amount__gt=0).select_related("account", "security")
    moved = Entry.objects.filter(balance__account__in=accounts).select_related(
        "posting", "balance__account", "balance__security"
    )
    pledges = Pledge.objects.filter(Q(from_account__in=accounts) | Q(to_account__in=accounts))
    measures = Measure.objects.filter(document_type=request.document_type, document_number=request.document_number)
    account, issue, status = gettext("Account"), gettext("Issue"), gettext("Status")
    return [
        (
            gettext("Accounts"),
            Table(
                [
                    account,
                    gettext("Holder"),
                    gettext("Depositor"),
                    gettext("Mandate"),
                    gettext("Tax status"),
                    gettext("Opened on"),
                    status,
                ],
                [
                    [
                        a,
                        a.holder,
                        a.entity.name,
                        f"{a.get_mandate_display()} {a.mandate_reference}",
                        f"{a.get_tax_status_display()} · {Percent('').show(a.withholding)}",
                        show_date(a.opened_on),
                        a.status.label,
                    ]
                    for a in accounts
                ],
            ),
        ),
        (
            gettext("Holdings"),
            Table(
                [account, issue, gettext("Sub-balance"), gettext("Nominal")],
                [
                    [b.account, b.security, b.get_bucket_display(), show(b.amount)]
                    for b in held.order_by("account__code", "security__code", "id")
                ],
                1,
            ),
        ),
        (
            gettext("Movements, from the latest, up to %(most)s") % {"most": LISTED},
            Table(
                [gettext("Date"), account, issue, gettext("Kind"), gettext("Sub-balance"), gettext("Movement")],
                [
                    [
                        show_date(e.posting.business_date),
                        e.balance.account,
                        e.balance.security,
                        e.posting.get_kind_display(),
                        e.balance.get_bucket_display(),
                        show(e.amount),
                    ]
                    for e in moved.order_by("-id")[:LISTED]
                ],
                1,
            ),
        ),
        (
            gettext("Pledges"),
            Table(
                [gettext("No."), gettext("Created on"), status],
                [[p, show_date(p.created_on), p.get_status_display()] for p in pledges.order_by("id")],
            ),
        ),
        (
            gettext("Measures"),
            Table(
                [gettext("Kind"), gettext("Authority"), gettext("Case number"), status],
                [[m.get_kind_display(), m.authority, m.case, m.get_status_display()] for m in measures.order_by("id")],
            ),
        ),
        (
            gettext("Certificates"),
            Table(
                [gettext("No."), gettext("Kind"), gettext("Addressed to"), gettext("As of")],
                [
                    [c, c.get_kind_display(), c.addressee, show_date(c.date)]
                    for c in Certificate.objects.filter(account__in=accounts).order_by("id")
                ],
            ),
        ),
    ]


def _of_user(request: DataRequest) -> list[tuple[str, Table]]:
    """What they did for their employer is its business. When and from where is theirs."""
    users = list(request.users())
    seen = (
        Event.objects.filter(user__in=users)
        .values_list("actor_name", "address")
        .annotate(Count("id"), Min("at"), Max("at"))
    )
    return [
        (
            gettext("Users"),
            Table(
                [gettext("User"), gettext("Name"), gettext("E-mail"), gettext("Entity"), gettext("Role")],
                [[u, u.name, u.email, u.entity.name, u.get_role_display()] for u in users],
            ),
        ),
        (
            gettext("Activity in the audit trail"),
            Table(
                [gettext("User"), gettext("Address"), gettext("First"), gettext("Latest"), gettext("Events")],
                [
                    [name, address or "—", show_minute(first), show_minute(last), count]
                    for name, address, count, first, last in seen.order_by("actor_name", "address")[:LISTED]
                ],
                1,
            ),
        ),
    ]


def page(request: DataRequest) -> Page:
    body: list[str | Table] = []
    for heading, table in (*_of_client(request), *_of_user(request)):
        body += [heading, table] if table.rows else []
    opening = gettext(
        "These are the data that the depository keeps under your document. They are used to provide its services and "
        "for the controls of the law, under art. 10.8 of circular DFV-56."
    )
    to = [request.person, f"{request.get_document_type_display()} {request.document_number}"]
    about = gettext("Request %(number)s") % {"number": request}
    return Page(to, about, [opening, *body] if body else [gettext("The depository keeps no data under your document.")])
