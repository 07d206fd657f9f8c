import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("collateral", "0001_initial"),
        ("depositors", "0001_initial"),
        ("settlement", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="adhesion",
            name="system",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="depositors.entity",
                verbose_name="System",
            ),
        ),
        migrations.AddField(
            model_name="call",
            name="entity",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
            ),
        ),
        migrations.AddField(
            model_name="cover",
            name="entity",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
            ),
        ),
        migrations.AddField(
            model_name="execution",
            name="claim",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.claim"
            ),
        ),
        migrations.AddField(
            model_name="execution",
            name="creditor",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
            ),
        ),
        migrations.AddField(
            model_name="execution",
            name="debtor",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
            ),
        ),
        migrations.AddField(
            model_name="execution",
            name="order",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.order"
            ),
        ),
        migrations.AddField(
            model_name="haircut",
            name="security",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="haircuts", to="settlement.security"
            ),
        ),
        migrations.AddField(
            model_name="hold",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.account"
            ),
        ),
        migrations.AddField(
            model_name="hold",
            name="entity",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
            ),
        ),
        migrations.AddField(
            model_name="hold",
            name="security",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.security"
            ),
        ),
        migrations.AddField(
            model_name="insolvency",
            name="entity",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="depositors.entity",
                verbose_name="Depositor",
            ),
        ),
        migrations.AddField(
            model_name="insolvency",
            name="exclusion",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="depositors.sanction",
            ),
        ),
        migrations.AddField(
            model_name="line",
            name="account",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.account"
            ),
        ),
        migrations.AddField(
            model_name="line",
            name="backing",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.security",
            ),
        ),
        migrations.AddField(
            model_name="line",
            name="entity",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
            ),
        ),
        migrations.AddField(
            model_name="line",
            name="order",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.order"
            ),
        ),
        migrations.AddField(
            model_name="line",
            name="security",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.security"
            ),
        ),
        migrations.AddField(
            model_name="lot",
            name="security",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.security"
            ),
        ),
        migrations.AddField(
            model_name="hold",
            name="lot",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="holds", to="collateral.lot"
            ),
        ),
        migrations.AddField(
            model_name="marginrun",
            name="base",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="additions",
                to="collateral.marginrun",
            ),
        ),
        migrations.AddField(
            model_name="line",
            name="run",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="lines",
                to="collateral.marginrun",
            ),
        ),
        migrations.AddField(
            model_name="call",
            name="run",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="calls", to="collateral.marginrun"
            ),
        ),
        migrations.AddField(
            model_name="measure",
            name="account",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="depositors.account",
                verbose_name="Account",
            ),
        ),
        migrations.AddField(
            model_name="measure",
            name="security",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.security",
                verbose_name="Issue",
            ),
        ),
        migrations.AddField(
            model_name="hold",
            name="measure",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="holds", to="collateral.measure"
            ),
        ),
        migrations.AddField(
            model_name="measureproceeds",
            name="account",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.account"
            ),
        ),
        migrations.AddField(
            model_name="measureproceeds",
            name="measure",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="proceeds", to="collateral.measure"
            ),
        ),
        migrations.AddField(
            model_name="measureproceeds",
            name="payment",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.payment"
            ),
        ),
        migrations.AddField(
            model_name="pledge",
            name="from_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="depositors.account",
                verbose_name="Grantor",
            ),
        ),
        migrations.AddField(
            model_name="pledge",
            name="grantor",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
            ),
        ),
        migrations.AddField(
            model_name="pledge",
            name="proposer",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="depositors.entity",
            ),
        ),
        migrations.AddField(
            model_name="pledge",
            name="secured",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
            ),
        ),
        migrations.AddField(
            model_name="pledge",
            name="to_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="depositors.account",
                verbose_name="Secured party",
            ),
        ),
        migrations.AddField(
            model_name="lot",
            name="pledge",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="lots", to="collateral.pledge"
            ),
        ),
        migrations.AddField(
            model_name="pledgeproceeds",
            name="account",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.account"
            ),
        ),
        migrations.AddField(
            model_name="pledgeproceeds",
            name="payment",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.payment"
            ),
        ),
        migrations.AddField(
            model_name="pledgeproceeds",
            name="pledge",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="proceeds", to="collateral.pledge"
            ),
        ),
        migrations.AddConstraint(
            model_name="policy",
            constraint=models.CheckConstraint(condition=models.Q(("id", 1)), name="margin_policy_one_row"),
        ),
        migrations.AddField(
            model_name="quote",
            name="run",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="quotes",
                to="collateral.marginrun",
            ),
        ),
        migrations.AddField(
            model_name="quote",
            name="security",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.security"
            ),
        ),
        migrations.AddField(
            model_name="uncovered",
            name="call",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="uncovered", to="collateral.call"
            ),
        ),
        migrations.AddField(
            model_name="uncovered",
            name="order",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.order"
            ),
        ),
        migrations.AddConstraint(
            model_name="adhesion",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ended_on", None)), fields=("system",), name="adhesion_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="execution",
            constraint=models.UniqueConstraint(fields=("order", "debtor"), name="execution_once"),
        ),
        migrations.AddConstraint(
            model_name="haircut",
            constraint=models.CheckConstraint(
                condition=models.Q(("percent__range", (0, 100))), name="haircut_is_a_rate"
            ),
        ),
        migrations.AddIndex(
            model_name="marginrun",
            index=models.Index(fields=["business_date", "occasion"], name="margin_run_by_day"),
        ),
        migrations.AddIndex(
            model_name="line",
            index=models.Index(fields=["run", "entity", "order"], name="margin_line_by_run"),
        ),
        migrations.AddIndex(
            model_name="call",
            index=models.Index(
                condition=models.Q(("status__in", ("called", "warned", "reported"))),
                fields=["entity"],
                name="margin_call_unmet",
            ),
        ),
        migrations.AddIndex(
            model_name="measure",
            index=models.Index(fields=["document_number"], name="measure_by_document"),
        ),
        migrations.AddIndex(
            model_name="measure",
            index=models.Index(condition=models.Q(("lacking__gt", 0)), fields=["id"], name="measure_lacking"),
        ),
        migrations.AddConstraint(
            model_name="measure",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("amount__gt", 0), ("amount__isnull", False), ("nominal", None), ("security", None)),
                    models.Q(
                        ("amount", None), ("nominal__gt", 0), ("nominal__isnull", False), ("security__isnull", False)
                    ),
                    _connector="OR",
                ),
                name="measure_has_amount_or_nominal",
            ),
        ),
        migrations.AddConstraint(
            model_name="measure",
            constraint=models.CheckConstraint(
                condition=models.Q(("remitted__gte", 0), ("remitted__lte", models.F("collected"))),
                name="measure_remits_what_it_has",
            ),
        ),
        migrations.AddConstraint(
            model_name="hold",
            constraint=models.CheckConstraint(
                condition=models.Q(("nominal__gte", 0), ("nominal__lte", models.F("taken"))), name="hold_within_taken"
            ),
        ),
        migrations.AddConstraint(
            model_name="pledge",
            constraint=models.CheckConstraint(
                condition=models.Q(("from_account", models.F("to_account")), _negated=True), name="pledge_to_another"
            ),
        ),
        migrations.AddConstraint(
            model_name="lot",
            constraint=models.UniqueConstraint(fields=("pledge", "security"), name="lot_once"),
        ),
        migrations.AddConstraint(
            model_name="lot",
            constraint=models.CheckConstraint(
                condition=models.Q(("nominal__gte", 0), ("nominal__lte", models.F("pledged"))),
                name="lot_within_pledged",
            ),
        ),
        migrations.AddConstraint(
            model_name="quote",
            constraint=models.UniqueConstraint(fields=("run", "security"), name="quote_once"),
        ),
        migrations.AddConstraint(
            model_name="uncovered",
            constraint=models.UniqueConstraint(fields=("call", "order"), name="uncovered_once"),
        ),
    ]
