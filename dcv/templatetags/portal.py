"""Tags and filters that every template has."""

from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

from django import template
from django.forms import BoundField
from django.http import QueryDict
from django.templatetags.static import static
from django.urls import reverse
from django.utils.html import conditional_escape, escape, format_html, format_html_join
from django.utils.http import urlencode
from django.utils.safestring import SafeString
from django.utils.translation import get_language

from dcv import fields, money, phrases
from dcv.portal.listing import LISTINGS, Column, Listing, url_of
from dcv.portal.navigation import Section
from dcv.portal.selection import Line, Selection
from dcv.subjects import Subject

register = template.Library()

# The tone and icon of each status. The name is always shown too.
LOOKS = {
    ("good", "circle-check"): (
        "settled",
        "confirmed",
        "executed",
        "done",
        "active",
        "open",
        "covered",
        "paid",
        "finished",
        "filled",
        "agreed",
        "filed",
        "met",
        "intact",
        "imported",
        "signed",
        "issued",
        "granted",
        "eligible",
    ),
    ("waiting", "clock"): (
        "awaiting_confirmation",
        "accepted",
        "entered",
        "invited",
        "uncollected",
        "unread",
        "pending",
        "due",
        "owed",
        "unvalued",
        "proposed",
        "running",
        "waiting",
        "deferred",
        "opened",
        "explanation_requested",
        "answered",
        "called",
        "awaiting_decision",
        "first_due",
        "second_due",
        "convened",
        "sitting",
        "planned",
        "concluded",
        "reading",
        "ready",
        "applying",
        "buying",
        "taking",
        "selling",
        "difference_due",
        "to_pass_on",
        "requested",
        "claimed",
    ),
    ("waiting", "arrows-exchange"): ("unmatched",),
    ("bad", "alert-triangle"): (
        "failed",
        "refused",
        "rejected",
        "short",
        "defaulted",
        "held",
        "suspended",
        "red",
        "broken",
        "faulty",
        "not_imported",
        "unpaid",
        "vetoed",
    ),
    ("waiting", "alert-triangle"): ("orange", "activated"),
    ("bad", "clock"): ("expired_pledge", "overdue", "unanswered", "late", "direct"),
    ("bad", "ban"): (
        "disabled",
        "excluded",
        "in_force",
        "warned",
        "reported",
        "enforced",
        "upheld",
        "default",
        "exhausted",
    ),
    ("waiting", "lock"): ("applied",),
    ("plain", "circle-check"): ("returned", "released", "satisfied", "dismissed", "waived", "spared", "bought_in"),
    ("plain", "calendar"): ("scheduled",),
    ("bad", "lock"): ("locked", "locked_out"),
}
LOOK_OF = {value: look for look, values in LOOKS.items() for value in values}


@register.simple_tag
@cache
def icon(name: str) -> SafeString:
    return format_html(
        '<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', static("vendor/icons.svg"), name
    )


@register.simple_tag
def status(value: str, label: str) -> SafeString:
    tone, name = LOOK_OF.get(value, ("plain", "circle-minus"))
    return format_html('<span class="state state-{}">{}{}</span>', tone, icon(name), label)


@register.filter
def control(field: BoundField) -> SafeString:
    """A form's input, styled. Django's own forms come without a class."""
    return field.as_widget(attrs={"class": field.field.widget.attrs.get("class", "form-control")})


@register.filter
def pesos(value: Decimal | None) -> str:
    return "—" if value is None else money.pesos(value)


@register.filter
def nominal(value: Decimal | int | None) -> str:
    return "—" if value is None else fields.Amount("").show(Decimal(value))


@register.filter
def hundredths(value: Decimal) -> str:
    return money.figure(value, places=2)


@register.filter
def thousandths(value: Decimal | str | None) -> str:
    """A price or a rate in a column. It is empty where there is none."""
    return money.figure(value, places=3) if isinstance(value, Decimal) else ""


@register.filter
def millions(value: Decimal) -> str:
    return money.figure(value / 1_000_000)


@register.filter
def percent(value: Decimal | None) -> str:
    return "—" if value is None else fields.Percent("").show(value)


@register.filter
def figure(value: Decimal | None) -> str:
    return "—" if value is None else money.figure(value)


@register.filter
def yes_no(value: bool) -> str:
    return fields.Flag("").show(value)


@register.filter
def day(value: date | None) -> str:
    return phrases.show_date(value) if value else "—"


@register.filter
def moment(value: datetime | None) -> str:
    return phrases.show_moment(value) if value else "—"


@register.filter
def minute(value: datetime | None) -> str:
    return phrases.show_minute(value) if value else "—"


@register.simple_tag(takes_context=True)
def link_to(context: template.Context, subject: Subject, text: object = "") -> str:
    """A link to an object if the user may open it, and otherwise just its name."""
    listing = LISTINGS.get(subject.resource)
    text = text or (listing(context["actor"]).name_of(subject.key) if listing else "")
    url = url_of(subject, context["actor"])
    return format_html('<a href="{}">{}</a>', url, text) if url else format_html("{}", text)


@register.inclusion_tag("dcv/excerpt.html", takes_context=True)
def excerpt(
    context: template.Context,
    name: str,
    title: str,
    *,
    query: str = "",
    empty: str = "",
    most: int = 8,
    optional: bool = False,
    **filters: Any,
) -> dict[str, Any]:
    """The first rows of a list, in a card that links to the rest."""
    actor = context["actor"]
    if actor not in LISTINGS[name].who:
        return {}
    query = query or urlencode({key: str(value) for key, value in filters.items()})
    selection = Selection(LISTINGS[name](actor), QueryDict(query), most=most)
    if optional and not empty and selection.is_empty():
        return {}
    return {"selection": selection, "title": title, "empty": empty, "url": f"{reverse(name)}?{query}"}


def _badge(listing: Listing, attribute: str = "") -> str:
    if type(listing).badge is Listing.badge:
        return ""
    count = listing.badge()
    about = (listing.name, SafeString(attribute), "" if count else "hidden", "99+" if count > 99 else count)
    return format_html('<span class="count" id="count-{}" {} {}>{}</span>', *about)


@register.simple_tag
def menu_items(listings: list[Listing], current: Listing | str) -> SafeString:
    """Not a template's loop, which took a third of each page's time."""
    here = {getattr(current, "name", ""): SafeString('aria-current="page"')}
    items = ((x.entrance(), here.get(x.name, ""), icon(x.icon), x.title, _badge(x)) for x in listings)
    return format_html_join("", '<li><a href="{}" {}>{} {} {}</a></li>', items)


@register.simple_tag
def menu_sections(sections: list[Section], current: Listing | str) -> SafeString:
    here, language = getattr(current, "name", ""), get_language()
    drawn = (_section(each, here * (here in each.names), language) for each in sections)
    return SafeString("".join(drawn))


@cache
def _section(section: Section, here: str, language: str) -> SafeString:
    """It is the same for many users, so a list that has an entrance of its own finds that only when it is opened."""
    items = (
        (
            reverse(each.name) + "?enter" * (each.entrance is not Listing.entrance),
            SafeString('aria-current="page"' * (each.name == here)),
            icon(each.icon),
            each.title,
        )
        for each in section.listings
    )
    return format_html(
        '<details data-section="{}" {}><summary class="menu-section">{}</summary><ul>{}</ul></details>',
        section.key,
        "open" * bool(here),
        section.title,
        format_html_join("", '<li><a href="{}" {}>{} {}</a></li>', items),
    )


@register.simple_tag
def fresh_badges(listings: list[Listing]) -> SafeString:
    return format_html_join("", "{}", ((_badge(listing, 'hx-swap-oob="true"'),) for listing in listings))


@register.simple_tag
def cells(line: Line) -> SafeString:
    """Not a template's loop, which took half of a list's time."""
    drawn = []
    for place, cell in enumerate(line.cells):
        inside: str = status(cell.look, cell.text) if cell.look else conditional_escape(cell.text)
        if not place and line.link and not cell.look:
            inside = f'<a class="row-link" href="{escape(line.link)}">{inside}</a>'
        if cell.note:
            inside += f'<span class="remark">{conditional_escape(cell.note)}</span>'
        drawn.append(f"{_opening(cell.column, get_language())}{inside}</td>")
    return SafeString("".join(drawn))


@cache
def _opening(column: Column, language: str) -> str:
    style = "num" if column.kind.numeric else "wrap" * column.wrap
    return format_html('<td data-label="{}" class="{}">', column.kind.label, style)
