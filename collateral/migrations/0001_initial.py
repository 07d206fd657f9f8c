import datetime
from decimal import Decimal

import django.contrib.postgres.fields
import django.db.models.deletion
from django.db import migrations, models

from dcv.migrating import InitialMigration


class Migration(InitialMigration):
    initial = True

    dependencies = [
        ("depositors", "0001_initial"),
        ("settlement", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Cover",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("required", models.DecimalField(decimal_places=2, default=0, max_digits=22, verbose_name="Required")),
                ("posted", models.DecimalField(decimal_places=2, default=0, max_digits=22, verbose_name="Posted")),
                ("unvalued", models.IntegerField(default=0)),
                (
                    "entity",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Insolvency",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("suspension_of_payments", "Suspension of payments"),
                            ("takeover", "Takeover"),
                            ("liquidation", "Liquidation"),
                            ("restructuring", "Insolvency or restructuring proceedings"),
                        ],
                        verbose_name="Kind",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("in_force", "In force"), ("lifted", "Lifted")],
                        default="in_force",
                        verbose_name="Status",
                    ),
                ),
                ("authority", models.CharField(verbose_name="Authority")),
                ("case", models.CharField(verbose_name="Case number")),
                ("notified_at", models.DateTimeField(verbose_name="Notified")),
                ("agent", models.CharField(blank=True, verbose_name="Special agent or liquidator")),
                ("holder", models.CharField(verbose_name="Holder")),
                (
                    "document_type",
                    models.CharField(
                        choices=[
                            ("cc", "Citizenship card"),
                            ("ce", "Foreigner's card"),
                            ("ti", "Identity card (minors)"),
                            ("passport", "Passport"),
                            ("nit", "NIT"),
                            ("foreign", "Foreign entity's number"),
                        ],
                        verbose_name="Type of document",
                    ),
                ),
                ("document_number", models.CharField(verbose_name="Document number")),
                ("reported_on", models.DateField(null=True, verbose_name="Reported on")),
                ("ended_on", models.DateField(null=True, verbose_name="Ended on")),
                (
                    "entity",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                        verbose_name="Depositor",
                    ),
                ),
                (
                    "exclusion",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.sanction",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Lot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("pledged", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                ("nominal", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                (
                    "security",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.security"
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="MarginRun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "occasion",
                    models.CharField(
                        choices=[
                            ("morning", "Morning run"),
                            ("on_demand", "On demand"),
                            ("deadline", "Before a deadline"),
                            ("basic", "New trades"),
                        ],
                        verbose_name="Occasion",
                    ),
                ),
                ("business_date", models.DateField(verbose_name="Business date")),
                ("ran_at", models.DateTimeField(null=True)),
                ("last_order", models.BigIntegerField(default=0)),
                ("operations", models.IntegerField(default=0)),
                ("unvalued", models.IntegerField(default=0)),
                ("required", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                (
                    "base",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="additions",
                        to="collateral.marginrun",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Line",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "duty",
                    models.CharField(
                        choices=[
                            ("pays", "Will pay"),
                            ("delivers", "Will deliver"),
                            ("holds", "Holds them immobilised"),
                        ]
                    ),
                ),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22)),
                ("cash", models.DecimalField(decimal_places=2, max_digits=22)),
                ("backing_nominal", models.DecimalField(decimal_places=2, max_digits=22)),
                ("required", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.account",
                    ),
                ),
                (
                    "backing",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlement.security",
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlement.order",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlement.security",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="collateral.marginrun",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Call",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("called", "To be met"),
                            ("warned", "Missed, with a warning"),
                            ("reported", "Reported to the system"),
                            ("met", "Met"),
                            ("enforced", "Its operations were ended"),
                            ("lapsed", "Lapsed"),
                        ],
                        default="called",
                        verbose_name="Status",
                    ),
                ),
                ("required", models.DecimalField(decimal_places=2, max_digits=22)),
                ("posted", models.DecimalField(decimal_places=2, max_digits=22)),
                ("holdings", models.JSONField()),
                ("missing", models.DecimalField(decimal_places=2, max_digits=22)),
                ("issued_at", models.DateTimeField()),
                ("meet_by", models.DateTimeField()),
                ("report_at", models.DateTimeField()),
                ("decide_by", models.DateTimeField()),
                ("ended_at", models.DateTimeField(null=True)),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="calls", to="collateral.marginrun"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Measure",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "postings",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("embargo", "Embargo"),
                            ("sequestration", "Sequestration"),
                            ("freezing", "Freezing"),
                            ("seizure", "Seizure"),
                            ("dispute", "Disputed balance"),
                        ],
                        verbose_name="Kind",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("deferred", "Waits for the close"),
                            ("applied", "Applied"),
                            ("lifted", "Lifted"),
                            ("satisfied", "Satisfied"),
                        ],
                        default="deferred",
                        verbose_name="Status",
                    ),
                ),
                ("authority", models.CharField(verbose_name="Authority")),
                ("case", models.CharField(verbose_name="Case number")),
                ("notified_at", models.DateTimeField(verbose_name="Notified")),
                ("sequestrator", models.CharField(blank=True, verbose_name="Sequestrator")),
                ("holder", models.CharField(verbose_name="Holder")),
                (
                    "document_type",
                    models.CharField(
                        choices=[
                            ("cc", "Citizenship card"),
                            ("ce", "Foreigner's card"),
                            ("ti", "Identity card (minors)"),
                            ("passport", "Passport"),
                            ("nit", "NIT"),
                            ("foreign", "Foreign entity's number"),
                        ],
                        verbose_name="Type of document",
                    ),
                ),
                ("document_number", models.CharField(verbose_name="Document number")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, null=True, verbose_name="Amount")),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22, null=True, verbose_name="Nominal")),
                ("ordered", models.DecimalField(decimal_places=2, max_digits=22)),
                ("discharged", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                (
                    "lacking",
                    models.DecimalField(decimal_places=2, default=0, max_digits=22, verbose_name="Still lacking"),
                ),
                ("transferred", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                ("collected", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                ("remitted", models.DecimalField(decimal_places=2, default=0, max_digits=22, verbose_name="Remitted")),
                ("replied_on", models.DateField(null=True, verbose_name="Replied on")),
                ("ended_on", models.DateField(null=True, verbose_name="Ended on")),
                (
                    "account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.account",
                        verbose_name="Account",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlement.security",
                        verbose_name="Issue",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("taken_on", models.DateField()),
                ("taken", models.DecimalField(decimal_places=2, max_digits=22)),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22)),
                ("worth", models.DecimalField(decimal_places=12, max_digits=24)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.account"
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.security"
                    ),
                ),
                (
                    "lot",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holds",
                        to="collateral.lot",
                    ),
                ),
                (
                    "measure",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="holds", to="collateral.measure"
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="MeasureProceeds",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22)),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.account",
                    ),
                ),
                (
                    "measure",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="proceeds", to="collateral.measure"
                    ),
                ),
                (
                    "payment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.payment"
                    ),
                ),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Pledge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "postings",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("pledge", "Pledge"), ("guarantee", "Guarantee of settlement")], verbose_name="Kind"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("active", "In force"),
                            ("released", "Released"),
                            ("redeemed", "Paid at maturity"),
                            ("executed", "Executed"),
                        ],
                        default="active",
                        verbose_name="Status",
                    ),
                ),
                ("contract", models.CharField(blank=True, verbose_name="Contract")),
                ("created_on", models.DateField(verbose_name="Created on")),
                ("until", models.DateField(verbose_name="Expires on")),
                ("flagged", models.BooleanField(default=False)),
                ("ended_on", models.DateField(null=True, verbose_name="Ended on")),
                ("proposed_action", models.CharField(blank=True)),
                ("proposed_terms", models.JSONField(default=dict)),
                (
                    "from_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.account",
                        verbose_name="Grantor",
                    ),
                ),
                (
                    "grantor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "proposer",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                    ),
                ),
                (
                    "secured",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "to_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.account",
                        verbose_name="Secured party",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="lot",
            name="pledge",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="lots", to="collateral.pledge"
            ),
        ),
        migrations.CreateModel(
            name="PledgeProceeds",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22)),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.account",
                    ),
                ),
                (
                    "payment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.payment"
                    ),
                ),
                (
                    "pledge",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="proceeds", to="collateral.pledge"
                    ),
                ),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Policy",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("calls_at", models.TimeField(default=datetime.time(8, 0), verbose_name="Calls go out at")),
                ("warning_at", models.TimeField(default=datetime.time(12, 0), verbose_name="A call is met by")),
                (
                    "report_at",
                    models.TimeField(default=datetime.time(14, 0), verbose_name="Uncovered operations are reported at"),
                ),
                ("decision_at", models.TimeField(default=datetime.time(16, 0), verbose_name="The system decides by")),
                ("least_notice", models.IntegerField(default=60, verbose_name="Least notice of a call, in minutes")),
                (
                    "stale_after",
                    models.IntegerField(default=1, verbose_name="Business days after which a price is stale"),
                ),
                (
                    "priced_days",
                    models.IntegerField(default=5, verbose_name="Days with a price needed, of the last 20"),
                ),
                (
                    "move_limit",
                    models.IntegerField(default=200, verbose_name="Largest last move, as a percentage of the haircut"),
                ),
                (
                    "decay",
                    models.DecimalField(
                        decimal_places=4, default=Decimal("0.94"), max_digits=5, verbose_name="Decay of the volatility"
                    ),
                ),
                (
                    "confidence",
                    models.DecimalField(decimal_places=6, default=99, max_digits=9, verbose_name="Confidence"),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="margin_policy_one_row")],
            },
        ),
        migrations.CreateModel(
            name="Quote",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("price", models.DecimalField(decimal_places=6, max_digits=12, null=True)),
                ("priced_on", models.DateField(null=True)),
                ("unit", models.DecimalField(decimal_places=4, max_digits=12, null=True)),
                ("haircut", models.DecimalField(decimal_places=6, max_digits=9)),
                (
                    "doubt",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("no_price", "It has no price"),
                            ("stale", "Its price is stale"),
                            ("no_haircut", "It has no haircut, so the table's highest is used"),
                        ],
                    ),
                ),
                ("alerted", models.BooleanField(default=False)),
                (
                    "bar",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("credit", "It is not administered by this depository"),
                            ("suspended", "It is suspended from trading"),
                            ("no_price", "It has no price"),
                            ("no_haircut", "It has no haircut"),
                            ("liquidity", "It has had a price on too few days"),
                            ("market", "Its last move was too large for its haircut"),
                        ],
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="quotes",
                        to="collateral.marginrun",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlement.security",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Uncovered",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("gap", models.DecimalField(decimal_places=2, max_digits=22)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("awaiting_decision", "Awaits the system's choice"),
                            ("early_termination", "Early termination"),
                            ("default", "Default"),
                            ("spared", "Covered or ended meanwhile"),
                        ],
                        default="awaiting_decision",
                        verbose_name="Status",
                    ),
                ),
                ("by_silence", models.BooleanField(default=False)),
                (
                    "call",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="uncovered", to="collateral.call"
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.order"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Adhesion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("agreement", models.CharField(verbose_name="Agreement")),
                ("since", models.DateField(verbose_name="Since")),
                ("ended_on", models.DateField(null=True, verbose_name="Ended on")),
                ("after_order", models.BigIntegerField()),
                ("last_order", models.BigIntegerField(null=True)),
                (
                    "system",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                        verbose_name="System",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("ended_on", None)), fields=("system",), name="adhesion_once"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Execution",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "postings",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("first_due", "Margin to be executed"),
                            ("second_due", "The rest is to be paid"),
                            ("exhausted", "Still owed, with no margin left"),
                            ("paid", "Nothing is owed"),
                        ],
                        default="first_due",
                        verbose_name="Status",
                    ),
                ),
                ("price", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                ("defaulted_on", models.DateField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                ("recovered", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                ("paid", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                ("executed_on", models.DateField(null=True)),
                ("taken", models.JSONField(default=list)),
                (
                    "claim",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.claim"
                    ),
                ),
                (
                    "creditor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "debtor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.order"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [models.UniqueConstraint(fields=("order", "debtor"), name="execution_once")],
            },
        ),
        migrations.CreateModel(
            name="Haircut",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("percent", models.DecimalField(decimal_places=6, max_digits=9)),
                ("published_at", models.DateTimeField()),
                (
                    "security",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="haircuts", to="settlement.security"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("percent__range", (0, 100))), name="haircut_is_a_rate")
                ],
            },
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
