"""The depository's reply to the authority, as the measure stands."""

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from collateral.measures import review
from collateral.measures.models import Measure, MeasureStatus, measures_on
from collateral.measures.orders import OnMeasure
from dcv import money
from dcv.actions.base import register
from dcv.actions.results import Done, Edit, Fact
from dcv.attachments.letters import Page, language_field, long_date, long_moment, preview, write
from dcv.attachments.pdf import Table
from dcv.fields import Amount, Prose
from dcv.phrases import Phrase, show_date
from settlement.day import state


def _standing(measure: Measure) -> str:
    if measure.status == MeasureStatus.DEFERRED:
        return gettext(
            "It is recorded, and will be applied after today's close. Orders that were already accepted settle first "
            "(art. 13 of circular DFV-56, and art. 10 of Law 964 of 2005)."
        )
    if measure.ended_on:
        lifted = gettext("It was lifted on %(date)s, and the securities that it held were freed.")
        satisfied = gettext("It was satisfied on %(date)s, and holds no more securities.")
        return (lifted if measure.status == MeasureStatus.LIFTED else satisfied) % {"date": long_date(measure.ended_on)}
    if not measure.accounts().exists():
        return gettext("This person has no open account at the depository. The measure will reach any that is opened.")
    return gettext("It was applied by book entry, under art. 12 of circular DFV-56.")


def _holdings(measure: Measure) -> list[str | Table]:
    holds = list(measure.holds.filter(nominal__gt=0).select_related("entity", "account", "security"))
    if not holds:
        return [gettext("No securities could be taken so far.")] * (measure.status == MeasureStatus.APPLIED)
    heads = [gettext("Depositor"), gettext("Account"), gettext("Issue"), gettext("Matures on"), gettext("Nominal")]
    rows: list[list[object]] = [
        [
            hold.entity.name,
            hold.account,
            f"{hold.security}{' *' * bool(hold.lot_id)}",
            show_date(hold.security.ends),
            Amount("").show(hold.nominal),
            *([] if measure.security else [review.size(measure, hold.value)]),
        ]
        for hold in holds
    ]
    if not measure.security:
        heads.append(gettext("Value when taken"))
    table = Table(heads, rows, figures=len(heads) - 4)
    pledged = gettext("* Pledged before the measure. They stay pledged, and pay the authority (art. 25).")
    return [gettext("It holds these securities:"), table, *[pledged] * any(hold.lot_id for hold in holds)]


def paragraphs(measure: Measure) -> list[str | Table]:
    opening = gettext(
        "On %(when)s, we were notified of your order (%(kind)s) for %(size)s on %(holder)s, %(document)s %(number)s. "
        "We recorded it as measure %(measure)s."
    ) % {
        "when": long_moment(measure.notified_at),
        "kind": measure.get_kind_display().lower(),
        "size": review.size(measure, measure.ordered),
        "holder": measure.holder,
        "document": measure.get_document_type_display(),
        "number": measure.document_number,
        "measure": measure.pk,
    }
    body: list[str | Table] = [opening]
    if measure.target != measure.ordered:
        body.append(gettext("You later changed it to %(size)s.") % {"size": review.size(measure, measure.target)})
    body += [_standing(measure), *_holdings(measure)]
    if measure.transferred:
        text = gettext("On your order we have transferred securities that count for %(size)s.")
        body.append(text % {"size": review.size(measure, measure.transferred)})
    if measure.lacking and measure.status == MeasureStatus.APPLIED:
        text = gettext("It still lacks %(size)s, which it will take at each daily close as securities become free.")
        body.append(text % {"size": review.size(measure, measure.lacking)})
    if measure.is_live and (ahead := list(measures_on(measure.document)).index(measure)):
        body.append(
            gettext("Number of measures on this person that were notified earlier, and come first: %(count)s.")
            % {"count": ahead}
        )
    if measure.collected:
        text = gettext(
            "Interest and principal have brought %(collected)s to your disposal, of which %(remitted)s is remitted."
        )
        body.append(text % {"collected": money.pesos(measure.collected), "remitted": money.pesos(measure.remitted)})
    elif measure.is_live:
        body.append(
            gettext("Interest and principal of what it holds will be placed at your disposal, up to its amount.")
        )
    return body


@register
class Reply(OnMeasure):
    name = "measure.reply"
    title = _("Write the reply")
    sentence = _("Write the reply to the authority on measure {measure}")
    help = _("A PDF of how the measure stands when this is confirmed. It is filed with the measure, for you to send.")
    remarks = Prose(_("Further remarks")).otherwise("")
    language = language_field()

    def figures(self) -> list[Fact]:
        return [preview(self.page, self.language)]

    def page(self) -> Page:
        measure = self.measure
        about = gettext("Your case %(number)s") % {"number": measure.case}
        return Page([measure.authority], about, [*paragraphs(measure), *filter(None, [self.remarks])])

    def run(self) -> Done:
        measure = self.measure
        write(measure, Phrase("Reply to the authority"), self.page, language=self.language, reserved=True)
        Edit(measure, replied_on=measure.replied_on or state.booking_date()).save()
        return Done(measure.as_subject)
