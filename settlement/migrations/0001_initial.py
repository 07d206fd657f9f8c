from decimal import Decimal

import django.contrib.postgres.fields
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("dcv", "0001_initial"),
        ("depositors", "0001_initial"),
    ]

    operations = [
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
                            ("disputed", "Disputed"),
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
                ("status", models.CharField(choices=[("open", "Open"), ("closed", "Closed")], verbose_name="Status")),
                ("opened_at", models.DateTimeField(null=True, verbose_name="Opened")),
                ("closed_at", models.DateTimeField(null=True, verbose_name="Closed at")),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("status", "open")), fields=("status",), name="day_one_open"
                    )
                ],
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
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="Nominal")),
                ("amount", models.DecimalField(decimal_places=2, default=0, max_digits=22, verbose_name="Amount")),
                ("counter_nominal", models.DecimalField(decimal_places=2, default=0, max_digits=22)),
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
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.account",
                        verbose_name="From account",
                    ),
                ),
                (
                    "payee",
                    models.ForeignKey(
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
                            ("cash_deposit", "Cash funding"),
                            ("cash_withdrawal", "Cash withdrawal"),
                            ("security_deposit", "Deposit of securities"),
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
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.security",
                verbose_name="Issue",
            ),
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
            index=models.Index(fields=["date", "status"], name="order_by_date"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["reference"], name="order_by_reference"),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount__gte", 0), ("counter_nominal__gte", 0), ("nominal__gt", 0)),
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
