import datetime
from decimal import Decimal

import django.contrib.postgres.fields
import django.db.models.deletion
from django.db import migrations, models

from dcv.migrating import InitialMigration


class Migration(InitialMigration):
    initial = True

    dependencies = [
        ("dcv", "0001_initial"),
        ("depositors", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Depository",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(unique=True, verbose_name="Code")),
                ("name", models.CharField(verbose_name="Name")),
                ("contract", models.CharField(verbose_name="Contract")),
                ("is_foreign", models.BooleanField(verbose_name="It is abroad")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Facility",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("intraday_repo", "Intraday repo"),
                            ("overnight_repo", "Overnight repo"),
                            ("cheque_repo", "Overnight repo for cheque clearing"),
                        ],
                        unique=True,
                        verbose_name="Kind",
                    ),
                ),
                ("rate", models.DecimalField(decimal_places=6, default=0, max_digits=9, verbose_name="Rate")),
                ("haircut", models.DecimalField(decimal_places=6, default=0, max_digits=9, verbose_name="Haircut")),
                ("is_offered", models.BooleanField(default=False, verbose_name="It is offered")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="GrownBalance",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("slot", models.CharField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Saving",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "occasion",
                    models.CharField(
                        choices=[("timer", "By timer"), ("demand", "On demand"), ("close", "Before the close")]
                    ),
                ),
                ("business_date", models.DateField()),
                ("asked_at", models.DateTimeField()),
                ("ended_at", models.DateTimeField(null=True)),
                ("milliseconds", models.PositiveIntegerField(null=True)),
                ("waiting", models.PositiveIntegerField(null=True)),
                ("waiting_value", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                (
                    "orders",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                ("value", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                ("bound", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                ("paid", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                ("cash_used", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Balance",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "bucket",
                    models.CharField(
                        choices=[
                            ("available", "Available"),
                            ("repo", "In repo"),
                            ("immobilised", "Immobilised"),
                            ("pledged", "Pledged"),
                            ("embargoed", "Embargoed"),
                            ("margin", "Posted as margin"),
                            ("guarantee", "With the clearing house"),
                            ("disputed", "Disputed"),
                            ("transit", "Being paid"),
                            ("tax", "Tax withheld"),
                            ("judicial", "Judicial deposits"),
                            ("issued", "In circulation"),
                            ("external", "Payment system"),
                        ]
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="balances",
                        to="depositors.account",
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="balances", to="depositors.entity"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Closure",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(verbose_name="Date")),
                ("reason", models.CharField(verbose_name="Reason")),
                ("force_majeure", models.BooleanField(verbose_name="Force majeure")),
                ("declared_at", models.DateTimeField(verbose_name="Declared")),
                ("cancelled", models.BooleanField(default=False, verbose_name="Called off")),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("cancelled", False)), fields=("date",), name="closure_once"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Day",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(unique=True, verbose_name="Business date")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("closed", "Closed"),
                            ("suspended", "Service suspended"),
                            ("lost", "Without service"),
                        ],
                        verbose_name="Status",
                    ),
                ),
                ("opened_at", models.DateTimeField(null=True, verbose_name="Opened")),
                ("closed_at", models.DateTimeField(null=True, verbose_name="Closed at")),
                ("extended_until", models.DateTimeField(null=True, verbose_name="Extended until")),
                ("totals", models.JSONField(null=True)),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        models.Value(0),
                        condition=models.Q(("status__in", ("open", "suspended"))),
                        name="day_one_under_way",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Enrolment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("lends", models.BooleanField(default=False, verbose_name="Lends")),
                ("borrows", models.BooleanField(default=False, verbose_name="Borrows")),
                ("contract", models.CharField(blank=True, verbose_name="Contract")),
                (
                    "entity",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="enrolment", to="depositors.entity"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Hours",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("outright", "Outright"),
                            ("exchange", "Exchange of securities"),
                            ("transfer", "Free transfer"),
                            ("placement", "Primary placement"),
                            ("repo", "Repo"),
                            ("simultaneous", "Simultánea"),
                            ("loan", "Securities loan"),
                            ("interbank", "Interbank loan"),
                            ("central_bank", "Central bank"),
                            ("obligation", "Payment of a debt"),
                        ],
                        verbose_name="Kind of order",
                    ),
                ),
                ("since", models.DateField(verbose_name="Since")),
                ("opens", models.TimeField(verbose_name="Opens")),
                ("closes", models.TimeField(verbose_name="Closes")),
                ("reason", models.CharField(verbose_name="Reason")),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("opens__lt", models.F("closes"))), name="hours_open_before_close"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="IndexValue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "index",
                    models.CharField(
                        choices=[
                            ("UVR", "UVR"),
                            ("usury", "Usury rate, effective % a year"),
                            ("minimum_wage", "Monthly minimum wage"),
                        ],
                        verbose_name="Index",
                    ),
                ),
                ("date", models.DateField(verbose_name="Date")),
                ("value", models.DecimalField(decimal_places=4, max_digits=12, verbose_name="Value")),
                ("published_at", models.DateTimeField(verbose_name="Published")),
            ],
            options={
                "default_permissions": (),
                "indexes": [models.Index(fields=["index", "-date", "-id"], name="index_value_latest")],
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("value__gt", 0)), name="index_value_is_positive")
                ],
            },
        ),
        migrations.CreateModel(
            name="Limit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("ceiling", models.DecimalField(decimal_places=2, max_digits=22, null=True, verbose_name="Ceiling")),
                (
                    "entity",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="limit", to="depositors.entity"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="LoanOffer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="Nominal")),
                (
                    "mode",
                    models.CharField(
                        choices=[("blind", "Blind"), ("semi_blind", "Semi-blind"), ("issuer", "From the issuer")],
                        verbose_name="Mode",
                    ),
                ),
                (
                    "backing",
                    models.CharField(
                        choices=[("either", "Cash or securities"), ("cash", "Cash"), ("securities", "Securities")],
                        verbose_name="Backing taken",
                    ),
                ),
                ("fee_rate", models.DecimalField(decimal_places=6, max_digits=9, verbose_name="Fee rate")),
                ("rate", models.DecimalField(decimal_places=6, max_digits=9, verbose_name="Remuneration of cash")),
                ("margin", models.DecimalField(decimal_places=6, max_digits=9, verbose_name="Margin")),
                ("longest", models.PositiveIntegerField(verbose_name="Longest term, in days")),
                ("is_active", models.BooleanField(default=True, verbose_name="It is offered")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="loan_offers", to="depositors.account"
                    ),
                ),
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
            name="Operation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("repo", "Repo"),
                            ("simultaneous", "Simultánea"),
                            ("loan", "Securities loan"),
                            ("pool_loan", "Loan between depositors"),
                            ("issuer_loan", "Loan from the issuer"),
                            ("interbank", "Interbank loan"),
                            ("expansion_repo", "Expansion repo"),
                            ("intraday_repo", "Intraday repo"),
                            ("overnight_repo", "Overnight repo"),
                            ("cheque_repo", "Overnight repo for cheque clearing"),
                            ("deposit", "Remunerated deposit"),
                        ],
                        verbose_name="Kind",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "First leg pending"),
                            ("open", "Running"),
                            ("returned", "Returned"),
                            ("defaulted", "In default"),
                            ("closed_out", "Settled by differences"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        verbose_name="Status",
                    ),
                ),
                ("reference", models.CharField()),
                ("blind", models.BooleanField(default=False)),
                ("cleared", models.BooleanField(default=False)),
                ("interposed", models.BooleanField(default=False)),
                ("nominal", models.DecimalField(decimal_places=2, default=0, max_digits=22, verbose_name="Nominal")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, default=0, max_digits=22, verbose_name="First amount"),
                ),
                (
                    "final_amount",
                    models.DecimalField(decimal_places=2, default=0, max_digits=22, verbose_name="Final amount"),
                ),
                (
                    "collateral_nominal",
                    models.DecimalField(decimal_places=2, default=0, max_digits=22, verbose_name="Backing's nominal"),
                ),
                ("fee", models.DecimalField(decimal_places=2, default=0, max_digits=22, verbose_name="Fee")),
                ("topped_up", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                ("rate", models.DecimalField(decimal_places=6, max_digits=9, null=True, verbose_name="Rate")),
                ("fee_rate", models.DecimalField(decimal_places=6, max_digits=9, null=True)),
                ("commitment", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                ("date", models.DateField(verbose_name="Start date")),
                ("final_date", models.DateField(verbose_name="Agreed end")),
                ("return_date", models.DateField(verbose_name="Return date")),
                ("return_held", models.BooleanField(default=False, verbose_name="The return is held")),
                ("manual", models.BooleanField(default=False, verbose_name="The return is manual")),
                ("unblocked", models.BooleanField(default=False)),
                (
                    "set_off",
                    models.DecimalField(
                        decimal_places=2, default=0, max_digits=22, verbose_name="Set off in the return"
                    ),
                ),
                ("passed_on", models.JSONField(default=dict)),
                ("redeemed", models.BooleanField(default=False)),
                ("backing_redeemed", models.BooleanField(default=False)),
                (
                    "buyer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "buyer_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.account"
                    ),
                ),
                (
                    "buyer_cash",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "offer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="loans",
                        to="settlement.loanoffer",
                    ),
                ),
                (
                    "parent",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="parts",
                        to="settlement.operation",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dcv.request"
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "seller_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.account"
                    ),
                ),
                (
                    "seller_cash",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "sender",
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
            name="Order",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("outright", "Outright"),
                            ("exchange", "Exchange of securities"),
                            ("transfer", "Free transfer"),
                            ("placement", "Primary placement"),
                            ("repo", "Repo"),
                            ("simultaneous", "Simultánea"),
                            ("loan", "Securities loan"),
                            ("interbank", "Interbank loan"),
                            ("central_bank", "Central bank"),
                            ("obligation", "Payment of a debt"),
                        ],
                        verbose_name="Kind",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("unmatched", "Unmatched"),
                            ("accepted", "Accepted"),
                            ("settled", "Settled"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        verbose_name="Status",
                    ),
                ),
                ("reference", models.CharField(verbose_name="Reference")),
                ("matching_reference", models.CharField(blank=True)),
                (
                    "leg",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("first", "First leg"),
                            ("return", "Return"),
                            ("top_up", "Top-up"),
                            ("substitution", "Substitution"),
                            ("difference", "Difference"),
                            ("coupon", "Owed coupon"),
                        ],
                    ),
                ),
                ("must_be_replaced", models.BooleanField(default=False)),
                (
                    "function",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("funds_transfer", "Transfer of funds"),
                            ("free_transfer", "Free transfer of securities"),
                            ("outright", "Outright"),
                            ("simultaneous", "Simultánea"),
                            ("pledge", "Entry or release of a pledge"),
                            ("guarantee", "Entry or release of an infrastructure's guarantee"),
                            ("measure", "Entry or lifting of a measure"),
                            ("administrative_act", "Issue by administrative act, or its early divestment"),
                        ],
                        verbose_name="Alternative function",
                    ),
                ),
                ("blind", models.BooleanField(default=False)),
                ("interposed", models.BooleanField(default=False)),
                ("nominal", models.DecimalField(decimal_places=2, default=0, max_digits=22, verbose_name="Nominal")),
                (
                    "from_bucket",
                    models.CharField(
                        choices=[
                            ("available", "Available"),
                            ("repo", "In repo"),
                            ("immobilised", "Immobilised"),
                            ("pledged", "Pledged"),
                            ("embargoed", "Embargoed"),
                            ("margin", "Posted as margin"),
                            ("guarantee", "With the clearing house"),
                            ("disputed", "Disputed"),
                            ("transit", "Being paid"),
                            ("tax", "Tax withheld"),
                            ("judicial", "Judicial deposits"),
                            ("issued", "In circulation"),
                            ("external", "Payment system"),
                        ],
                        default="available",
                    ),
                ),
                (
                    "to_bucket",
                    models.CharField(
                        choices=[
                            ("available", "Available"),
                            ("repo", "In repo"),
                            ("immobilised", "Immobilised"),
                            ("pledged", "Pledged"),
                            ("embargoed", "Embargoed"),
                            ("margin", "Posted as margin"),
                            ("guarantee", "With the clearing house"),
                            ("disputed", "Disputed"),
                            ("transit", "Being paid"),
                            ("tax", "Tax withheld"),
                            ("judicial", "Judicial deposits"),
                            ("issued", "In circulation"),
                            ("external", "Payment system"),
                        ],
                        default="available",
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, default=0, max_digits=22, verbose_name="Amount")),
                ("deliverer_pays", models.BooleanField(default=False)),
                ("counter_nominal", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                (
                    "counter_from_bucket",
                    models.CharField(
                        choices=[
                            ("available", "Available"),
                            ("repo", "In repo"),
                            ("immobilised", "Immobilised"),
                            ("pledged", "Pledged"),
                            ("embargoed", "Embargoed"),
                            ("margin", "Posted as margin"),
                            ("guarantee", "With the clearing house"),
                            ("disputed", "Disputed"),
                            ("transit", "Being paid"),
                            ("tax", "Tax withheld"),
                            ("judicial", "Judicial deposits"),
                            ("issued", "In circulation"),
                            ("external", "Payment system"),
                        ],
                        default="available",
                    ),
                ),
                (
                    "counter_to_bucket",
                    models.CharField(
                        choices=[
                            ("available", "Available"),
                            ("repo", "In repo"),
                            ("immobilised", "Immobilised"),
                            ("pledged", "Pledged"),
                            ("embargoed", "Embargoed"),
                            ("margin", "Posted as margin"),
                            ("guarantee", "With the clearing house"),
                            ("disputed", "Disputed"),
                            ("transit", "Being paid"),
                            ("tax", "Tax withheld"),
                            ("judicial", "Judicial deposits"),
                            ("issued", "In circulation"),
                            ("external", "Payment system"),
                        ],
                        default="available",
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("donation", "Donation"),
                            ("company_contribution", "Contribution to a company"),
                            ("trust", "Commercial trust"),
                            ("payment_in_kind", "Payment in kind"),
                            ("between_portfolios", "Between one holder's portfolios"),
                            ("change_of_depositor", "Change of direct depositor"),
                            ("merger", "Merger"),
                            ("spin_off", "Spin-off"),
                            ("assignment", "Assignment of assets, liabilities and contracts"),
                            ("court_ruling", "Compliance with a court ruling"),
                        ],
                        verbose_name="Reason",
                    ),
                ),
                ("date", models.DateField(verbose_name="Settlement date")),
                ("agreed_date", models.DateField(null=True, verbose_name="Agreed date")),
                ("is_forward", models.BooleanField(default=False)),
                (
                    "priority",
                    models.CharField(
                        choices=[("high", "High"), ("normal", "Normal")], default="normal", verbose_name="Priority"
                    ),
                ),
                ("turn", models.BigIntegerField(null=True)),
                ("entered_at", models.DateTimeField()),
                ("accepted_at", models.DateTimeField(null=True)),
                ("ended_at", models.DateTimeField(null=True)),
                ("ending", models.JSONField(null=True)),
                (
                    "defaulters",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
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
                    "from_account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.account",
                        verbose_name="From account",
                    ),
                ),
                (
                    "operation",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="orders",
                        to="settlement.operation",
                    ),
                ),
                (
                    "parent",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="parts",
                        to="settlement.order",
                    ),
                ),
                (
                    "payee",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                        verbose_name="Collecting agent",
                    ),
                ),
                (
                    "payer",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                        verbose_name="Paying agent",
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
                    "replaces",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replacement",
                        to="settlement.order",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dcv.request"
                    ),
                ),
                (
                    "sender",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "to_account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.account",
                        verbose_name="To account",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="operation",
            name="return_order",
            field=models.OneToOneField(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.order"
            ),
        ),
        migrations.CreateModel(
            name="Claim",
            fields=[
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("unvalued", "Not valued yet"),
                            ("owed", "Owed"),
                            ("paid", "Paid"),
                            ("netted", "Counted in the difference"),
                        ],
                        default="unvalued",
                        verbose_name="Status",
                    ),
                ),
                ("seller_owes", models.BooleanField(null=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, null=True, verbose_name="Amount")),
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("arose_on", models.DateField()),
                ("due_on", models.DateField()),
                ("reported_late", models.BooleanField(default=False)),
                ("workings", models.JSONField(default=list)),
                ("recovered", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
                (
                    "operation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="claim", to="settlement.operation"
                    ),
                ),
                (
                    "order",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.order"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Parameters",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "largest_order",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("2000000000000"), max_digits=22, verbose_name="Largest order"
                    ),
                ),
                ("automatic", models.BooleanField(default=True, verbose_name="The day opens and closes by timetable")),
                ("intraday_cut_off", models.TimeField(default=datetime.time(19, 0), verbose_name="Intraday cut-off")),
                (
                    "loan_margin",
                    models.DecimalField(
                        decimal_places=6,
                        default=5,
                        max_digits=9,
                        verbose_name="Least margin of a loan between depositors",
                    ),
                ),
                (
                    "saving_minutes",
                    models.PositiveIntegerField(default=10, verbose_name="Minutes between runs of liquidity saving"),
                ),
                (
                    "saving_seconds",
                    models.PositiveIntegerField(default=4, verbose_name="Seconds that a run may search"),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="parameters_one_row")],
            },
        ),
        migrations.CreateModel(
            name="Posting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("settlement", "Settlement"),
                            ("alternative", "Settlement by an alternative function"),
                            ("cash_deposit", "Cash funding"),
                            ("cash_withdrawal", "Cash withdrawal"),
                            ("tax_remittance", "Remittance of tax"),
                            ("security_deposit", "Deposit of securities"),
                            ("security_withdrawal", "Withdrawal of securities"),
                            ("crossing", "Transfer with another depository"),
                            ("coupon", "Coupon"),
                            ("redemption", "Redemption"),
                            ("release", "Release after a default"),
                            ("pledge", "Pledge"),
                            ("measure", "Measure of authority"),
                            ("margin", "Margin"),
                            ("guarantee", "Collateral of the clearing house"),
                            ("fee", "Invoice"),
                            ("market", "Sum due under a market's rules"),
                            ("reversal", "Reversal"),
                        ]
                    ),
                ),
                ("at", models.DateTimeField()),
                ("business_date", models.DateField(db_index=True)),
                ("note", models.CharField(blank=True)),
                (
                    "order",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="postings",
                        to="settlement.order",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="dcv.request",
                    ),
                ),
                (
                    "reverses",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="settlement.posting",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22)),
                ("balance_after", models.DecimalField(decimal_places=2, max_digits=22)),
                (
                    "balance",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="settlement.balance",
                    ),
                ),
                (
                    "posting",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="entries", to="settlement.posting"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Proposal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("termination", "Early termination"),
                            ("term", "Change of term"),
                            ("securities", "Payment in securities"),
                            ("return", "Manual return"),
                        ]
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("proposed", "Proposed"),
                            ("agreed", "Agreed"),
                            ("lapsed", "Lapsed"),
                            ("dropped", "Dropped"),
                        ],
                        default="proposed",
                    ),
                ),
                ("action", models.CharField()),
                ("terms", models.JSONField()),
                ("proposed_at", models.DateTimeField()),
                (
                    "operation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="proposals", to="settlement.operation"
                    ),
                ),
                (
                    "proposer",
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
            name="QueuePlace",
            fields=[
                ("order", models.BigIntegerField(db_column="order_id", primary_key=True, serialize=False)),
                ("date", models.DateField()),
                ("priority", models.CharField()),
                ("turn", models.BigIntegerField()),
                ("lacks", models.CharField(blank=True)),
                ("need", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        condition=models.Q(("lacks", "")), fields=["date", "priority", "turn"], name="queue_awake"
                    ),
                    models.Index(
                        condition=models.Q(("need__isnull", False)), fields=["lacks", "need"], name="queue_asleep"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("subject_resource", models.CharField(blank=True)),
                ("subject_key", models.CharField(blank=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("returns", "Returns"),
                            ("payment", "Payment"),
                            ("top_ups", "Top-ups of loans"),
                            ("defaults", "Defaults"),
                        ]
                    ),
                ),
                ("business_date", models.DateField()),
                (
                    "status",
                    models.CharField(
                        choices=[("running", "In progress"), ("held", "Held up"), ("finished", "Finished")]
                    ),
                ),
                ("total", models.PositiveIntegerField(default=0)),
                ("done", models.PositiveIntegerField(default=0)),
                ("result", models.JSONField(null=True)),
                ("exceptions", models.JSONField(default=list)),
                ("started_at", models.DateTimeField()),
                ("updated_at", models.DateTimeField()),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(fields=("kind", "business_date", "subject_key"), name="run_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="Security",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(unique=True, verbose_name="Code")),
                ("isin", models.CharField(blank=True, verbose_name="ISIN")),
                ("name", models.CharField(verbose_name="Name")),
                ("deed", models.CharField(verbose_name="Deed of issue")),
                ("unit", models.CharField(choices=[("COP", "Pesos"), ("UVR", "UVR")], verbose_name="Unit")),
                ("coupon", models.DecimalField(decimal_places=6, max_digits=9, verbose_name="Coupon")),
                ("issued", models.DateField(verbose_name="Issued on")),
                ("matures", models.DateField(verbose_name="Matures on")),
                ("multiple", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="Multiple")),
                ("minimum", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="Minimum")),
                (
                    "authorised",
                    models.DecimalField(decimal_places=2, max_digits=22, null=True, verbose_name="Authorised nominal"),
                ),
                (
                    "redeemable",
                    models.BooleanField(default=False, verbose_name="Its deed allows early redemption and withdrawal"),
                ),
                (
                    "transferable",
                    models.BooleanField(default=False, verbose_name="Its deed lets it move to another depository"),
                ),
                ("suspended_on", models.DateField(null=True, verbose_name="Suspended from trading since")),
                ("suspension_reason", models.CharField(blank=True, verbose_name="Reason")),
                ("called_on", models.DateField(null=True, verbose_name="Early redemption")),
                ("ended_on", models.DateField(null=True)),
                (
                    "foreign_depository",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlement.depository",
                        verbose_name="Held through",
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="securities",
                        to="depositors.entity",
                        verbose_name="Issuer",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Price",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(verbose_name="Date")),
                ("dirty_price", models.DecimalField(decimal_places=6, max_digits=12, verbose_name="Dirty price")),
                ("clean_price", models.DecimalField(decimal_places=6, max_digits=12, verbose_name="Clean price")),
                ("rate", models.DecimalField(decimal_places=6, max_digits=12, null=True, verbose_name="Yield")),
                ("published_at", models.DateTimeField(verbose_name="Published")),
                (
                    "security",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="prices",
                        to="settlement.security",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("coupon", "Coupon"),
                            ("maturity", "Maturity"),
                            ("early_redemption", "Early redemption"),
                        ]
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("scheduled", "Scheduled"),
                            ("due", "Due"),
                            ("paid", "Paid"),
                            ("called_off", "No longer due"),
                        ],
                        default="scheduled",
                        verbose_name="Status",
                    ),
                ),
                ("due_on", models.DateField()),
                ("pays_on", models.DateField()),
                ("coupon", models.DecimalField(decimal_places=14, max_digits=18)),
                ("redemption", models.DecimalField(decimal_places=6, max_digits=12)),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                ("unit", models.DecimalField(decimal_places=4, max_digits=12, null=True)),
                ("total", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                (
                    "obstacle",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("index", "The UVR of its date is not published."),
                            ("funds", "The issuer has not funded it."),
                            ("books", "Its entitlements do not add up to the outstanding amount."),
                        ],
                    ),
                ),
                ("alerted_on", models.DateField(null=True)),
                ("paid_on", models.DateField(null=True)),
                (
                    "posting",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payment",
                        to="settlement.posting",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="payments", to="settlement.security"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="order",
            name="counter_security",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.security",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="security",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.security",
                verbose_name="Issue",
            ),
        ),
        migrations.AddField(
            model_name="operation",
            name="collateral",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.security",
            ),
        ),
        migrations.AddField(
            model_name="operation",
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
            model_name="loanoffer",
            name="security",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.security",
                verbose_name="Issue",
            ),
        ),
        migrations.CreateModel(
            name="LoanDemand",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting for an offer"),
                            ("filled", "Filled"),
                            ("expired", "Expired"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="waiting",
                        verbose_name="Status",
                    ),
                ),
                ("date", models.DateField()),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="Nominal")),
                ("final_date", models.DateField(verbose_name="Agreed end")),
                (
                    "mode",
                    models.CharField(
                        choices=[("blind", "Blind"), ("semi_blind", "Semi-blind"), ("issuer", "From the issuer")],
                        verbose_name="Mode",
                    ),
                ),
                ("highest_fee_rate", models.DecimalField(decimal_places=6, max_digits=9)),
                ("highest_margin", models.DecimalField(decimal_places=6, max_digits=9)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="loan_demands",
                        to="depositors.account",
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dcv.request"
                    ),
                ),
                (
                    "operation",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlement.operation",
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
                    "security",
                    models.ForeignKey(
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
            name="Crossing",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("direction", models.CharField(choices=[("out", "Sent"), ("in", "Received")])),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.account"
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "depository",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="crossings",
                        to="settlement.depository",
                    ),
                ),
                (
                    "posting",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="crossing", to="settlement.posting"
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="crossings", to="settlement.security"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="balance",
            name="security",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="balances",
                to="settlement.security",
            ),
        ),
        migrations.CreateModel(
            name="Suspension",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("starts_on", models.DateField()),
                ("started_at", models.DateTimeField()),
                ("return_on", models.DateField(null=True)),
                ("resumed_at", models.DateTimeField(null=True)),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        models.Value(0), condition=models.Q(("resumed_at", None)), name="suspension_one_at_a_time"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Counterparty",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("authorised", models.BooleanField(default=False, verbose_name="Authorised")),
                (
                    "entity",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="counterparties",
                        to="depositors.entity",
                    ),
                ),
                (
                    "other",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(fields=("entity", "other"), name="counterparty_once"),
                    models.CheckConstraint(
                        condition=models.Q(("entity", models.F("other")), _negated=True), name="counterparty_is_another"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="OwedCoupon",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("unvalued", "Not valued yet"),
                            ("owed", "Owed"),
                            ("paid", "Paid"),
                            ("netted", "Counted in the difference"),
                        ],
                        default="unvalued",
                        verbose_name="Status",
                    ),
                ),
                ("seller_owes", models.BooleanField(null=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, null=True, verbose_name="Amount")),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22)),
                (
                    "operation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="coupons", to="settlement.operation"
                    ),
                ),
                (
                    "order",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.order"
                    ),
                ),
                (
                    "payment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="owed", to="settlement.payment"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [models.UniqueConstraint(fields=("operation", "payment"), name="owed_coupon_once")],
            },
        ),
        migrations.CreateModel(
            name="Entitlement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22)),
                ("withholding", models.DecimalField(decimal_places=6, max_digits=9)),
                ("interest", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                ("principal", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                ("withheld", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                ("net", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                ("diverted", models.DecimalField(db_default=Decimal("0"), decimal_places=2, max_digits=22)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entitlements",
                        to="depositors.account",
                    ),
                ),
                (
                    "cash_holder",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "payment",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entitlements",
                        to="settlement.payment",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        condition=models.Q(("net", None)), fields=["payment", "id"], name="entitlement_unvalued"
                    )
                ],
                "constraints": [models.UniqueConstraint(fields=("payment", "account"), name="entitlement_once")],
            },
        ),
        migrations.AddConstraint(
            model_name="posting",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind", "settlement")), fields=("order",), name="posting_settles_once"
            ),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["balance", "-id"], name="entry_by_balance"),
        ),
        migrations.AddConstraint(
            model_name="entry",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount", 0), _negated=True), name="entry_moves_something"
            ),
        ),
        migrations.AddConstraint(
            model_name="proposal",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "proposed")), fields=("operation", "proposer"), name="proposal_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="security",
            constraint=models.UniqueConstraint(
                condition=models.Q(("isin", ""), _negated=True), fields=("isin",), name="security_isin_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="security",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("coupon__gte", 0),
                    ("matures__gt", models.F("issued")),
                    ("minimum__gte", models.F("multiple")),
                    ("multiple__gt", 0),
                ),
                name="security_terms_make_sense",
            ),
        ),
        migrations.AddIndex(
            model_name="price",
            index=models.Index(fields=["security", "-date", "-id"], name="price_latest"),
        ),
        migrations.AddConstraint(
            model_name="price",
            constraint=models.CheckConstraint(condition=models.Q(("dirty_price__gt", 0)), name="price_is_positive"),
        ),
        migrations.AddIndex(
            model_name="payment",
            index=models.Index(
                condition=models.Q(("status__in", ["scheduled", "due"])), fields=["pays_on"], name="payment_ahead"
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.UniqueConstraint(fields=("security", "due_on", "kind"), name="payment_once"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("status", "accepted")), fields=["priority", "turn"], name="order_queue"
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("status", "unmatched")), fields=["from_account"], name="order_unmatched"
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["from_account", "status"], name="order_by_from_account"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["to_account", "status"], name="order_by_to_account"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["payer", "status"], name="order_by_payer"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["payee", "status"], name="order_by_payee"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["date", "status"], name="order_by_date"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("must_be_replaced", True)), fields=["from_account"], name="order_to_replace"
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["reference"], name="order_by_reference"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("matching_reference", ""), _negated=True),
                fields=["matching_reference"],
                name="order_by_match",
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("operation__isnull", False)), fields=["operation"], name="order_by_operation"
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("parent__isnull", False)), fields=["parent"], name="order_by_parent"
            ),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("amount__gte", 0), ("nominal__gt", 0), ("security__isnull", False)),
                    models.Q(("amount__gt", 0), ("nominal", 0), ("security", None)),
                    _connector="OR",
                ),
                name="order_amounts_are_positive",
            ),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.CheckConstraint(
                condition=models.Q(("from_account", models.F("to_account")), _negated=True),
                name="order_has_two_accounts",
            ),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("amount", 0), models.Q(("payee__isnull", False), ("payer__isnull", False)), _connector="OR"
                ),
                name="order_cash_has_accounts",
            ),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("counter_nominal", 0), ("counter_security", None)),
                    models.Q(("counter_nominal__gt", 0), ("counter_security__isnull", False)),
                    _connector="OR",
                ),
                name="order_counter_leg_is_whole",
            ),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.CheckConstraint(
                condition=models.Q(("status", "accepted"), ("turn", None), _negated=True),
                name="order_accepted_has_turn",
            ),
        ),
        migrations.AddIndex(
            model_name="operation",
            index=models.Index(
                condition=models.Q(("status__in", ("pending", "open"))), fields=["return_date"], name="operation_live"
            ),
        ),
        migrations.AddConstraint(
            model_name="operation",
            constraint=models.CheckConstraint(
                condition=models.Q(("return_date__gte", models.F("date"))), name="operation_returns_after_start"
            ),
        ),
        migrations.AddConstraint(
            model_name="operation",
            constraint=models.CheckConstraint(
                condition=models.Q(("final_amount", 0), ("fee", 0), _connector="OR"), name="operation_pays_one_way"
            ),
        ),
        migrations.AddConstraint(
            model_name="operation",
            constraint=models.CheckConstraint(
                condition=models.Q(("fee__gte", 0), ("final_amount__gte", 0)), name="operation_pays_no_negative"
            ),
        ),
        migrations.AddConstraint(
            model_name="balance",
            constraint=models.UniqueConstraint(fields=("account", "security", "bucket"), name="balance_holding_once"),
        ),
        migrations.AddConstraint(
            model_name="balance",
            constraint=models.UniqueConstraint(
                condition=models.Q(("account", None)), fields=("entity", "bucket"), name="balance_cash_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="balance",
            constraint=models.UniqueConstraint(
                condition=models.Q(("bucket", "issued")), fields=("security",), name="balance_issued_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="balance",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("account", None), ("security", None)),
                    models.Q(("account__isnull", False), ("security__isnull", False)),
                    _connector="OR",
                ),
                name="balance_is_cash_or_holding",
            ),
        ),
        migrations.AddConstraint(
            model_name="balance",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("amount__lte", 0), ("bucket__in", ("issued", "external"))),
                    models.Q(models.Q(("bucket__in", ("issued", "external")), _negated=True), ("amount__gte", 0)),
                    _connector="OR",
                ),
                name="balance_never_overdrawn",
            ),
        ),
    ]
