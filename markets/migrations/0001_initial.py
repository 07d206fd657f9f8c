import datetime
from decimal import Decimal

import django.contrib.postgres.fields
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from dcv.migrating import InitialMigration


class Migration(InitialMigration):
    initial = True

    dependencies = [
        ("depositors", "0001_initial"),
        ("settlement", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Share",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(unique=True, verbose_name="Code")),
                ("tested_for", models.DateField(null=True)),
                ("months", models.JSONField(default=list)),
                ("passes", models.BooleanField(default=False)),
                ("is_vetoed", models.BooleanField(default=False, verbose_name="The house keeps it out")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Window",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "name",
                    models.CharField(
                        choices=[
                            ("sen_acceptance", "Acceptance of SEN's simultáneas"),
                            ("other_acceptance", "Acceptance of other systems' simultáneas"),
                            ("treasury_loan_acceptance", "Acceptance of Treasury loans"),
                            ("management", "Management, and withdrawal of collateral"),
                            ("collateral", "Collateral for the day's simultáneas"),
                            ("agents", "Management by agents"),
                            ("correction", "Correction of a simultánea's account"),
                            ("simultaneous_settlement", "Settlement of simultáneas"),
                            ("simultaneous_delay", "Late simultáneas"),
                            ("treasury_loan_settlement", "Settlement of Treasury loans"),
                            ("treasury_loan_delay", "Late Treasury loans"),
                            ("repo_acceptance", "Acceptance of repos"),
                            ("share_loan_acceptance", "Acceptance of loans"),
                            ("spot_acceptance", "Acceptance of spot trades"),
                            ("spot_management", "Management of spot trades"),
                            ("spot_management_on_day", "Management of spot trades, on their date"),
                            ("accounts", "Opening of accounts"),
                            ("miml", "Verification of the MIML"),
                            ("repo_agents", "Agents' management of repos"),
                            ("share_loan_agents", "Agents' management of loans"),
                            ("spot_agents", "Agents' management of spot trades"),
                            ("spot_agents_on_day", "Agents' management of spot trades, on their date"),
                            ("spot_allocation", "Allocation of spot trades"),
                            ("spot_allocation_on_day", "Allocation of spot trades, on their date"),
                            ("repo_correction", "Correction of repos"),
                            ("share_loan_correction", "Correction of loans"),
                            ("spot_correction", "Correction of spot trades"),
                            ("spot_correction_on_day", "Correction of spot trades, on their date"),
                            ("repo_settlement", "Settlement of repos' first legs"),
                            ("repo_return", "Settlement of repos' returns"),
                            ("share_loan_settlement", "Settlement of loans"),
                            ("spot_third_parties", "Spot settlement: third parties' shares"),
                            ("spot_shares", "Spot settlement: members' shares"),
                            ("spot_cash", "Spot settlement: cash"),
                            ("spot_partial", "Spot settlement: partial deliveries"),
                            ("spot_early", "Early settlement of spot trades"),
                            ("share_loan_early", "Early settlement of loans"),
                            ("spot_delay", "Late spot deliveries"),
                            ("share_loan_delay", "Late returns of loans"),
                        ],
                        unique=True,
                    ),
                ),
                ("segment", models.CharField(choices=[("fixed_income", "Fixed income"), ("equities", "Equities")])),
                ("numeral", models.PositiveIntegerField()),
                ("opens", models.TimeField()),
                ("closes", models.TimeField()),
                (
                    "stretch",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("treasury_loans", "Treasury loans: acceptance and settlement"),
                            ("repos_and_loans", "Equities: settlement of repos and loans"),
                            ("spot", "Equities: settlement of spot trades"),
                            ("spot_date", "Equities: allocation of the spot trades that are due, and their settlement"),
                        ],
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Agent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "category",
                    models.CharField(
                        choices=[
                            ("market_maker", "Market maker"),
                            ("aspirant", "Aspiring market maker"),
                            ("authorised", "Authorised for the first tier"),
                            ("second_tier", "Second tier only"),
                        ],
                        verbose_name="Category",
                    ),
                ),
                ("contract", models.CharField(verbose_name="Contract")),
                ("may_register", models.BooleanField(verbose_name="May register trades")),
                ("joined_on", models.DateField(verbose_name="Joined on")),
                ("leaves_on", models.DateField(null=True, verbose_name="No longer an agent from")),
                ("is_excluded", models.BooleanField(default=False, verbose_name="Excluded")),
                (
                    "entity",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="sen_agent", to="depositors.entity"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Algorithm",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[("proposed", "Awaiting authorisation"), ("active", "Active"), ("stopped", "Stopped")],
                        default="proposed",
                        verbose_name="Status",
                    ),
                ),
                ("version", models.CharField(verbose_name="Version")),
                ("tests", models.CharField(verbose_name="Certificate of its tests")),
                (
                    "credential",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="algorithm",
                        to="depositors.credential",
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "responsible",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="Responsible person",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Board",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        choices=[
                            ("CONH", "CONH · Outrights for today"),
                            ("CTM0", "CTM0 · Spot outrights for a later day"),
                            ("SIML", "SIML · Simultáneas and loans"),
                            ("1COT", "1COT · Requests for quote, first tier"),
                            ("LICI", "LICI · Auctions"),
                            ("CVSE", "CVSE · Outrights"),
                            ("PUSP", "PUSP · Exposed outrights for today"),
                            ("PULP", "PULP · Exposed outrights for a later day"),
                            ("DINE", "DINE · Money market"),
                            ("DIPU", "DIPU · Exposed money market"),
                            ("2COT", "2COT · Requests for quote, second tier"),
                            ("TRD", "TRD · Registration"),
                        ],
                        unique=True,
                        verbose_name="Board",
                    ),
                ),
                ("tier", models.CharField(choices=[("first", "First tier"), ("second", "Second tier")])),
                (
                    "mechanism",
                    models.CharField(
                        choices=[
                            ("continuous", "Continuous matching"),
                            ("exposure", "Matching after an exposure"),
                            ("quotation", "Request for quote"),
                            ("auction", "Dutch auction"),
                            ("registration", "Registration with confirmation"),
                        ]
                    ),
                ),
                (
                    "identification",
                    models.CharField(choices=[("blind", "Blind"), ("semi_blind", "Semi-blind"), ("open", "Open")]),
                ),
                (
                    "kinds",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("outright", "Outright"),
                                ("repo", "Repo"),
                                ("simultaneous", "Simultánea"),
                                ("loan", "Securities loan"),
                                ("interbank", "Interbank loan"),
                            ]
                        ),
                        size=None,
                    ),
                ),
                (
                    "offer_types",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("GTC", "GTC · until the close"),
                                ("GTS", "GTS · until a time"),
                                ("FOK", "FOK · now, and the rest disappears"),
                                ("COT", "COT · for a request or an auction"),
                            ]
                        ),
                        size=None,
                    ),
                ),
                ("least_days", models.PositiveIntegerField()),
                ("most_days", models.PositiveIntegerField(null=True)),
                ("on_wednesdays", models.BooleanField(default=False)),
                ("uses_lines", models.BooleanField()),
                ("is_active", models.BooleanField(default=True, verbose_name="It takes offers")),
                ("opens", models.TimeField(default=datetime.time(7, 0), verbose_name="Opens")),
                ("closes", models.TimeField(default=datetime.time(20, 0), verbose_name="Closes")),
                (
                    "minimum",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("500000000"), max_digits=22, verbose_name="Minimum"
                    ),
                ),
                (
                    "multiple",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("500000000"), max_digits=22, verbose_name="Multiple"
                    ),
                ),
                ("maximum", models.DecimalField(decimal_places=2, max_digits=22, null=True, verbose_name="Maximum")),
                ("band", models.DecimalField(decimal_places=6, max_digits=9, null=True, verbose_name="Price band")),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("minimum__gte", models.F("multiple")),
                            ("multiple__gt", 0),
                            ("opens__lt", models.F("closes")),
                        ),
                        name="board_makes_sense",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Clearing",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "product",
                    models.CharField(choices=[("treasury_loan", "Treasury loan"), ("simultaneous", "Simultánea")]),
                ),
                ("accepted_at", models.DateTimeField()),
                ("price", models.DecimalField(decimal_places=6, max_digits=12)),
                ("value", models.DecimalField(decimal_places=2, max_digits=22)),
                ("fluctuation", models.DecimalField(decimal_places=6, max_digits=9)),
                ("seller_collateral", models.DecimalField(decimal_places=2, max_digits=22)),
                ("buyer_collateral", models.DecimalField(decimal_places=2, max_digits=22)),
                (
                    "operation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="clearing", to="settlement.operation"
                    ),
                ),
                (
                    "system",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="ClearingPolicy",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "daily_settlement_at",
                    models.TimeField(default=datetime.time(10, 0), verbose_name="The daily settlement ends at"),
                ),
                (
                    "loan_differences_at",
                    models.TimeField(
                        default=datetime.time(17, 0), verbose_name="A late Treasury loan goes to differences at"
                    ),
                ),
                (
                    "loan_fee_rate",
                    models.DecimalField(
                        decimal_places=6, default=0, max_digits=9, verbose_name="Fee of a Treasury loan"
                    ),
                ),
                (
                    "penalty_rate",
                    models.DecimalField(decimal_places=6, default=100, max_digits=9, verbose_name="Rate of penalties"),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="clearing_policy_one_row")],
            },
        ),
        migrations.CreateModel(
            name="Deal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="Business date")),
                ("closed_at", models.DateTimeField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("outright", "Outright"),
                            ("repo", "Repo"),
                            ("simultaneous", "Simultánea"),
                            ("loan", "Securities loan"),
                            ("interbank", "Interbank loan"),
                        ]
                    ),
                ),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22)),
                ("price", models.DecimalField(decimal_places=6, max_digits=12, null=True)),
                ("rate", models.DecimalField(decimal_places=6, max_digits=12, null=True)),
                ("date", models.DateField()),
                ("final_date", models.DateField(null=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22)),
                ("final_amount", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                ("collateral_nominal", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                ("fee", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                ("exposure", models.DecimalField(decimal_places=2, max_digits=22)),
                ("is_postponed", models.BooleanField(default=False, verbose_name="It settles late")),
                ("is_defaulted", models.BooleanField(default=False)),
                (
                    "board",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="markets.board",
                    ),
                ),
                (
                    "buyer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "operation",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deal",
                        to="settlement.operation",
                    ),
                ),
                (
                    "order",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="deal", to="settlement.order"
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlement.security",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Extension",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True)),
                (
                    "stretch",
                    models.CharField(
                        choices=[
                            ("treasury_loans", "Treasury loans: acceptance and settlement"),
                            ("repos_and_loans", "Equities: settlement of repos and loans"),
                            ("spot", "Equities: settlement of spot trades"),
                            ("spot_date", "Equities: allocation of the spot trades that are due, and their settlement"),
                        ]
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("requested", "Requested"),
                            ("granted", "Granted"),
                            ("refused", "Refused"),
                            ("withdrawn", "Withdrawn"),
                            ("lapsed", "Lapsed"),
                        ],
                        default="requested",
                        verbose_name="Status",
                    ),
                ),
                ("reason", models.CharField()),
                ("requested_at", models.DateTimeField()),
                ("granted_at", models.DateTimeField(null=True)),
                (
                    "entity",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Fluctuation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "percent",
                    models.DecimalField(decimal_places=6, max_digits=9, null=True, verbose_name="Total fluctuation"),
                ),
                (
                    "security",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fluctuation",
                        to="settlement.security",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Inquiry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "ground",
                    models.CharField(
                        choices=[
                            ("9.n", "Num. 9.n: attending training and meetings"),
                            ("9.p", "Num. 9.p: taking part in tests"),
                            ("9.w", "Num. 9.w: posting margin"),
                            ("13.b.1", "Num. 13.b.1: another obligation of num. 9"),
                            ("13.b.2", "Num. 13.b.2: an unpaid compensation"),
                            ("13.b.3", "Num. 13.b.3: three late settlements in a year"),
                            ("13.b.4", "Num. 13.b.4: an unpaid interbank loan"),
                            ("13.b.5", "Num. 13.b.5: an authority's request"),
                            ("13.b.6", "Num. 13.b.6: two defaults in a year"),
                            ("13.b.7", "Num. 13.b.7: its registration is suspended"),
                            ("13.b.8", "Num. 13.b.8: three warnings in a year"),
                            ("13.b.9", "Num. 13.b.9: the Treasury's request, for the first tier"),
                            ("13.c.1", "Num. 13.c.1: more than three suspensions in a year"),
                            ("13.c.2", "Num. 13.c.2: market abuse"),
                            ("13.c.3", "Num. 13.c.3: money laundering"),
                            ("13.c.4", "Num. 13.c.4: suspension of payments, or liquidation"),
                            ("13.c.5", "Num. 13.c.5: an authority's order"),
                            ("13.c.6", "Num. 13.c.6: its registration is cancelled"),
                        ]
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("explanation_requested", "Explanation requested"),
                            ("answered", "Answered"),
                            ("unanswered", "Not answered in time"),
                            ("upheld", "Consequence applied"),
                            ("dismissed", "Closed without a consequence"),
                        ],
                        default="explanation_requested",
                        verbose_name="Status",
                    ),
                ),
                ("occurred_on", models.DateField()),
                ("facts", models.JSONField()),
                ("asked_on", models.DateField()),
                ("answer", models.TextField(blank=True)),
                ("conclusion", models.TextField(blank=True)),
                (
                    "agent",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="inquiries", to="markets.agent"
                    ),
                ),
                (
                    "deal",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="markets.deal",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Consequence",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("warning", "Warning"), ("suspension", "Suspension"), ("exclusion", "Exclusion")]
                    ),
                ),
                (
                    "ground",
                    models.CharField(
                        choices=[
                            ("9.n", "Num. 9.n: attending training and meetings"),
                            ("9.p", "Num. 9.p: taking part in tests"),
                            ("9.w", "Num. 9.w: posting margin"),
                            ("13.b.1", "Num. 13.b.1: another obligation of num. 9"),
                            ("13.b.2", "Num. 13.b.2: an unpaid compensation"),
                            ("13.b.3", "Num. 13.b.3: three late settlements in a year"),
                            ("13.b.4", "Num. 13.b.4: an unpaid interbank loan"),
                            ("13.b.5", "Num. 13.b.5: an authority's request"),
                            ("13.b.6", "Num. 13.b.6: two defaults in a year"),
                            ("13.b.7", "Num. 13.b.7: its registration is suspended"),
                            ("13.b.8", "Num. 13.b.8: three warnings in a year"),
                            ("13.b.9", "Num. 13.b.9: the Treasury's request, for the first tier"),
                            ("13.c.1", "Num. 13.c.1: more than three suspensions in a year"),
                            ("13.c.2", "Num. 13.c.2: market abuse"),
                            ("13.c.3", "Num. 13.c.3: money laundering"),
                            ("13.c.4", "Num. 13.c.4: suspension of payments, or liquidation"),
                            ("13.c.5", "Num. 13.c.5: an authority's order"),
                            ("13.c.6", "Num. 13.c.6: its registration is cancelled"),
                        ]
                    ),
                ),
                ("decision", models.CharField(blank=True)),
                ("imposed_on", models.DateField()),
                ("starts_on", models.DateField()),
                ("days", models.PositiveIntegerField(null=True)),
                ("until", models.DateField(null=True)),
                ("lifted_on", models.DateField(null=True, verbose_name="Lifted on")),
                (
                    "agent",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="consequences", to="markets.agent"
                    ),
                ),
                (
                    "deal",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="markets.deal",
                    ),
                ),
                (
                    "inquiry",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="consequences",
                        to="markets.inquiry",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="IssueTerms",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("is_enabled", models.BooleanField(verbose_name="It trades")),
                ("is_obligatory", models.BooleanField(default=False, verbose_name="Market makers must quote it")),
                ("lot", models.DecimalField(decimal_places=2, max_digits=22, null=True, verbose_name="Its own lot")),
                (
                    "volatility",
                    models.DecimalField(
                        decimal_places=6, max_digits=9, null=True, verbose_name="Its own volatility factor"
                    ),
                ),
                (
                    "security",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="sen_terms", to="settlement.security"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Member",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("active", "Active"),
                            ("suspended", "Suspended"),
                            ("defaulted", "In default"),
                            ("withdrawn", "Withdrew"),
                        ],
                        default="active",
                        verbose_name="Status",
                    ),
                ),
                (
                    "segments",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[("fixed_income", "Fixed income"), ("equities", "Equities")]
                        ),
                        size=None,
                        verbose_name="Segments",
                    ),
                ),
                ("is_market_maker", models.BooleanField(verbose_name="Market maker")),
                ("limit", models.DecimalField(decimal_places=2, max_digits=22, null=True, verbose_name="Limit")),
                ("joined_on", models.DateField(verbose_name="Joined on")),
                (
                    "entity",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="ccp_member", to="depositors.entity"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Obligation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("trade", models.CharField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("spot", "Spot trade in shares"),
                            ("share_loan", "Return of a loan of shares"),
                            ("repo_start", "First leg of a repo in shares"),
                            ("repo_return", "Return of a repo in shares"),
                        ]
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "To settle"),
                            ("late", "Late"),
                            ("settled", "Settled"),
                            ("closed_out", "Settled by differences"),
                            ("defaulted", "In default"),
                            ("annulled", "Cancelled"),
                        ],
                        default="pending",
                        verbose_name="Status",
                    ),
                ),
                ("deliverer_client", models.CharField(blank=True, verbose_name="Deliverer's third party")),
                ("receiver_client", models.CharField(blank=True, verbose_name="Receiver's third party")),
                ("quantity", models.BigIntegerField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22)),
                ("date", models.DateField(verbose_name="Settlement date")),
                ("undelivered", models.BigIntegerField(verbose_name="Not delivered")),
                ("is_paid", models.BooleanField(verbose_name="The cash is paid")),
                ("accepted_at", models.DateTimeField()),
                (
                    "deliverer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                        verbose_name="Delivers",
                    ),
                ),
                (
                    "receiver",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                        verbose_name="Receives",
                    ),
                ),
                (
                    "share",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="markets.share",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Delay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("treasury_loan", "Return of a Treasury loan"),
                            ("simultaneous_start", "First leg of a simultánea"),
                            ("simultaneous_return", "Return of a simultánea"),
                            ("spot", "Spot trade in shares"),
                            ("share_loan", "Return of a loan of shares"),
                            ("repo_start", "First leg of a repo in shares"),
                            ("repo_return", "Return of a repo in shares"),
                        ]
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("late", "Awaiting delivery or payment"),
                            ("buying", "Being bought in"),
                            ("difference_due", "The difference is due"),
                            ("awaiting_decision", "The other party may take the assets"),
                            ("taking", "The assets are to be handed over"),
                            ("selling", "The assets are to be sold"),
                            ("settled", "Settled late"),
                            ("bought_in", "Bought in"),
                            ("closed_out", "Settled by differences"),
                            ("defaulted", "Ended in default"),
                            ("moot", "Its operation ended otherwise"),
                        ],
                        default="late",
                        verbose_name="Status",
                    ),
                ),
                ("lacks_cash", models.BooleanField()),
                ("due_on", models.DateField()),
                ("counted", models.IntegerField()),
                ("ended_on", models.DateField(null=True)),
                ("cost", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                ("defaulted_on", models.DateField(null=True)),
                ("chosen_on", models.DateField(null=True)),
                ("surplus_in_shares", models.BooleanField(default=False)),
                (
                    "affected",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "clearing",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="delays",
                        to="markets.clearing",
                    ),
                ),
                (
                    "late",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.order"
                    ),
                ),
                (
                    "purchase",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlement.order",
                    ),
                ),
                (
                    "obligation",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="delays",
                        to="markets.obligation",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Offer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("filled", "Filled"),
                            ("expired", "Expired"),
                            ("cancelled", "Withdrawn"),
                        ],
                        default="open",
                        verbose_name="Status",
                    ),
                ),
                ("day", models.DateField(verbose_name="Business date")),
                ("trader", models.CharField()),
                ("reference", models.CharField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("outright", "Outright"),
                            ("repo", "Repo"),
                            ("simultaneous", "Simultánea"),
                            ("loan", "Securities loan"),
                            ("interbank", "Interbank loan"),
                        ],
                        verbose_name="Kind",
                    ),
                ),
                ("date", models.DateField(verbose_name="Settlement date")),
                ("final_date", models.DateField(null=True, verbose_name="Agreed end")),
                ("cash_rate", models.DecimalField(decimal_places=6, max_digits=9, null=True)),
                ("side", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], verbose_name="Side")),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("GTC", "GTC · until the close"),
                            ("GTS", "GTS · until a time"),
                            ("FOK", "FOK · now, and the rest disappears"),
                            ("COT", "COT · for a request or an auction"),
                        ],
                        verbose_name="Type of offer",
                    ),
                ),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="Nominal")),
                ("left", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="Left")),
                ("price", models.DecimalField(decimal_places=6, max_digits=12, null=True, verbose_name="Clean price")),
                ("rate", models.DecimalField(decimal_places=6, max_digits=12, null=True, verbose_name="Rate")),
                ("whole", models.BooleanField(default=False, verbose_name="All or none")),
                ("prearranged", models.BooleanField(default=False)),
                ("is_quote", models.BooleanField(default=False)),
                ("turn", models.BigIntegerField()),
                ("placed_at", models.DateTimeField()),
                ("expires_at", models.DateTimeField(null=True)),
                ("exposed_until", models.DateTimeField(null=True)),
                ("interferes", models.BooleanField(default=False)),
                ("ended_at", models.DateTimeField(null=True)),
                ("ending", models.JSONField(null=True)),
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
                    "algorithm",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="markets.algorithm",
                    ),
                ),
                (
                    "board",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="markets.board",
                    ),
                ),
                (
                    "collateral",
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
                    "security",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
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
        migrations.AddField(
            model_name="deal",
            name="buy",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="markets.offer"),
        ),
        migrations.AddField(
            model_name="deal",
            name="sell",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="markets.offer"),
        ),
        migrations.CreateModel(
            name="Petition",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("annulment", "Annulment"),
                            ("postponement", "Late settlement"),
                            ("margin", "Choice for want of margin"),
                        ]
                    ),
                ),
                ("day", models.DateField()),
                ("reason", models.CharField(blank=True)),
                ("is_answered", models.BooleanField(default=False)),
                (
                    "awaits",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                    ),
                ),
                (
                    "deal",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="petitions", to="markets.deal"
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
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="PreventiveMeasure",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("imposed_on", models.DateField()),
                ("starts_on", models.DateField()),
                ("days", models.PositiveIntegerField(null=True)),
                ("lifted_on", models.DateField(null=True, verbose_name="Lifted on")),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Registration",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("executed_at", models.DateTimeField(verbose_name="Executed")),
                ("commission", models.DecimalField(decimal_places=6, max_digits=9, null=True)),
                ("counterparty_commission", models.DecimalField(decimal_places=6, max_digits=9, null=True)),
                (
                    "counterparty",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "offer",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="registration", to="markets.offer"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="SenPolicy",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("least_invited", models.PositiveIntegerField(default=3, verbose_name="Fewest agents invited")),
                ("answer_seconds", models.PositiveIntegerField(default=120, verbose_name="Seconds to answer")),
                (
                    "award_seconds",
                    models.PositiveIntegerField(default=120, verbose_name="Seconds to set an auction's cut-off"),
                ),
                (
                    "widest_spread",
                    models.DecimalField(
                        decimal_places=6,
                        default=2,
                        max_digits=9,
                        verbose_name="Widest two-sided quote, in points of price",
                    ),
                ),
                (
                    "tolerance",
                    models.DecimalField(
                        decimal_places=6, default=2, max_digits=9, verbose_name="Tolerance from the market price"
                    ),
                ),
                (
                    "annulment_minutes",
                    models.PositiveIntegerField(default=15, verbose_name="Minutes to ask for an annulment"),
                ),
                (
                    "volatility",
                    models.DecimalField(
                        decimal_places=6, default=1, max_digits=9, verbose_name="Volatility factor (FV)"
                    ),
                ),
                (
                    "wages",
                    models.DecimalField(
                        decimal_places=6,
                        default=1,
                        max_digits=9,
                        verbose_name="Fixed sum (VF), in monthly minimum wages",
                    ),
                ),
                (
                    "debit_at",
                    models.TimeField(default=datetime.time(14, 0), verbose_name="Compensations are debited at"),
                ),
                (
                    "observer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                        verbose_name="The Treasury, as an observer",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Session",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("price", models.DecimalField(decimal_places=2, max_digits=22)),
                ("volume", models.DecimalField(decimal_places=2, max_digits=22)),
                (
                    "share",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sessions",
                        to="markets.share",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Summary",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("outright", "Outright"),
                            ("repo", "Repo"),
                            ("simultaneous", "Simultánea"),
                            ("loan", "Securities loan"),
                            ("interbank", "Interbank loan"),
                        ]
                    ),
                ),
                ("count", models.PositiveIntegerField()),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22)),
                ("opening", models.DecimalField(decimal_places=6, max_digits=12)),
                ("average", models.DecimalField(decimal_places=6, max_digits=12)),
                ("lowest", models.DecimalField(decimal_places=6, max_digits=12)),
                ("highest", models.DecimalField(decimal_places=6, max_digits=12)),
                ("closing", models.DecimalField(decimal_places=6, max_digits=12)),
                ("closing_yield", models.DecimalField(decimal_places=6, max_digits=12, null=True)),
                (
                    "board",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="markets.board",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        null=True,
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
            name="Tender",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("invited", django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                ("ends_at", models.DateTimeField(verbose_name="Answers until")),
                (
                    "offer",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="tender", to="markets.offer"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="offer",
            name="answers",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="answers",
                to="markets.tender",
            ),
        ),
        migrations.CreateModel(
            name="CreditLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("ceiling", models.DecimalField(decimal_places=2, max_digits=22, null=True, verbose_name="Ceiling")),
                (
                    "counterparty",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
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
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("entity", "counterparty"), name="credit_line_once", nulls_distinct=False
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("entity", models.F("counterparty")), _negated=True),
                        name="credit_line_to_another",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Compensation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "postings",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("late", "Late settlement"),
                            ("default", "Default"),
                            ("overdue", "A further day of an unpaid interbank loan"),
                        ]
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("unvalued", "Not valued yet"),
                            ("owed", "To be debited"),
                            ("claimed", "Force majeure claimed"),
                            ("direct", "To be paid directly"),
                            ("unpaid", "Reported unpaid"),
                            ("paid", "Paid"),
                            ("waived", "Waived for force majeure"),
                        ],
                        default="unvalued",
                        verbose_name="Status",
                    ),
                ),
                ("arose_on", models.DateField()),
                ("principal", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                ("days", models.PositiveIntegerField(default=0)),
                ("nominal", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                ("volatility", models.DecimalField(decimal_places=6, default=0, max_digits=9)),
                ("wages", models.DecimalField(decimal_places=6, default=0, max_digits=9)),
                ("usury", models.DecimalField(decimal_places=4, max_digits=12, null=True)),
                ("time_value", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                ("market_risk", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                ("fixed", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, null=True, verbose_name="Amount")),
                ("missing", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                ("undebited_on", models.DateField(null=True)),
                ("plea", models.TextField(blank=True)),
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
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlement.order",
                    ),
                ),
                (
                    "starter",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                    ),
                ),
                (
                    "deal",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="compensations", to="markets.deal"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        condition=models.Q(("status__in", ["unvalued", "owed"])),
                        fields=["arose_on"],
                        name="compensation_due",
                    )
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("order", "debtor", "arose_on"), name="compensation_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="Charge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "postings",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("penalty", "Daily penalty"),
                            ("deposit", "Deposit for a buy-in"),
                            ("buy_in", "Difference of a buy-in"),
                            ("difference", "Settlement by differences"),
                            ("refund", "Refund or surplus"),
                            ("fee", "Fee"),
                        ]
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("owed", "To be debited"),
                            ("to_pass_on", "To be passed on"),
                            ("unpaid", "Still owed after a default"),
                            ("paid", "Paid"),
                        ],
                        default="owed",
                        verbose_name="Status",
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22)),
                ("workings", models.JSONField()),
                ("arose_on", models.DateField()),
                ("wait_days", models.PositiveIntegerField()),
                ("due_days", models.PositiveIntegerField()),
                ("due_at", models.TimeField()),
                ("collected", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                ("from_collateral", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                ("is_enforced", models.BooleanField(default=False)),
                ("is_passed_on", models.BooleanField(default=False)),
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
                    "delay",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="charges",
                        to="markets.delay",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        condition=models.Q(("status", "paid"), _negated=True), fields=["id"], name="charge_pending"
                    )
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("collected__gte", 0), ("collected__lte", models.F("amount"))),
                        name="charge_collected_once",
                    )
                ],
            },
        ),
        migrations.AddIndex(
            model_name="delay",
            index=models.Index(condition=models.Q(("ended_on", None)), fields=["id"], name="delay_under_way"),
        ),
        migrations.AddConstraint(
            model_name="delay",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("clearing__isnull", False), ("obligation", None), ("order__isnull", False)),
                    models.Q(("clearing", None), ("obligation__isnull", False)),
                    _connector="OR",
                ),
                name="delay_is_in_one_segment",
            ),
        ),
        migrations.AddIndex(
            model_name="deal",
            index=models.Index(fields=["day", "board"], name="deal_by_day"),
        ),
        migrations.AddConstraint(
            model_name="deal",
            constraint=models.CheckConstraint(
                condition=models.Q(("seller", models.F("buyer")), _negated=True), name="deal_is_with_another"
            ),
        ),
        migrations.AddConstraint(
            model_name="deal",
            constraint=models.CheckConstraint(condition=models.Q(("nominal__gt", 0)), name="deal_is_for_something"),
        ),
        migrations.AddIndex(
            model_name="petition",
            index=models.Index(condition=models.Q(("is_answered", False)), fields=["day"], name="petition_waiting"),
        ),
        migrations.AddConstraint(
            model_name="senpolicy",
            constraint=models.CheckConstraint(condition=models.Q(("id", 1)), name="sen_policy_one_row"),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(fields=["share", "-date", "-id"], name="session_latest"),
        ),
        migrations.AddIndex(
            model_name="obligation",
            index=models.Index(
                condition=models.Q(("status__in", ["pending", "late"])), fields=["date"], name="obligation_due"
            ),
        ),
        migrations.AddConstraint(
            model_name="obligation",
            constraint=models.UniqueConstraint(fields=("trade", "kind"), name="obligation_once"),
        ),
        migrations.AddConstraint(
            model_name="obligation",
            constraint=models.CheckConstraint(
                condition=models.Q(("undelivered__gte", 0), ("undelivered__lte", models.F("quantity"))),
                name="obligation_delivered_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="summary",
            constraint=models.UniqueConstraint(
                fields=("day", "board", "kind", "security"), name="summary_once", nulls_distinct=False
            ),
        ),
        migrations.AddIndex(
            model_name="offer",
            index=models.Index(condition=models.Q(("status", "open")), fields=["board", "security"], name="offer_book"),
        ),
        migrations.AddIndex(
            model_name="offer",
            index=models.Index(fields=["entity", "-id"], name="offer_by_entity"),
        ),
        migrations.AddIndex(
            model_name="offer",
            index=models.Index(
                condition=models.Q(("answers__isnull", False)), fields=["answers"], name="offer_by_tender"
            ),
        ),
        migrations.AddConstraint(
            model_name="offer",
            constraint=models.CheckConstraint(
                condition=models.Q(("left__gte", 0), ("left__lte", models.F("nominal"))),
                name="offer_is_never_overfilled",
            ),
        ),
        migrations.AddConstraint(
            model_name="offer",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("left", 0), ("status", "filled")),
                    models.Q(models.Q(("status", "filled"), _negated=True), ("left__gt", 0)),
                    _connector="OR",
                ),
                name="offer_filled_is_whole",
            ),
        ),
    ]
