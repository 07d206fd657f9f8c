import django.contrib.postgres.fields
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from dcv.migrating import InitialMigration


class Migration(InitialMigration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                ("username", models.CharField(max_length=80, unique=True, verbose_name="User")),
                ("name", models.CharField(verbose_name="Name")),
                ("email", models.EmailField(max_length=254, verbose_name="E-mail")),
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
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("admin", "Local administrator"),
                            ("maker", "Maker"),
                            ("checker", "Checker"),
                            ("trader", "Trader"),
                            ("auditor", "Auditor"),
                        ],
                        verbose_name="Role",
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="May sign in")),
                ("all_accounts", models.BooleanField(default=False, verbose_name="Operates all accounts")),
                ("invitation_due", models.BooleanField(default=False)),
                ("invited_at", models.DateTimeField(null=True)),
                ("notices_read_through", models.BigIntegerField(default=0, verbose_name="Notices read up to")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Entity",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(unique=True, verbose_name="Code")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("operator", "Operator"),
                            ("depositor", "Depositor"),
                            ("issuer", "Issuer"),
                            ("trading_system", "Trading system"),
                            ("registration_system", "Registration system"),
                            ("clearing_house", "Clearing house"),
                            ("supervisor", "Supervisor"),
                        ],
                        verbose_name="Kind",
                    ),
                ),
                ("name", models.CharField(verbose_name="Name")),
                ("nit", models.CharField(verbose_name="NIT")),
                ("email", models.EmailField(max_length=254, verbose_name="E-mail for notices")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("active", "Active"),
                            ("disabled", "Disabled"),
                            ("excluded", "Excluded"),
                            ("withdrawn", "Withdrew"),
                        ],
                        default="active",
                        verbose_name="Status",
                    ),
                ),
                ("joined_on", models.DateField(verbose_name="Joined on")),
                ("withdrawn_on", models.DateField(null=True, verbose_name="Withdrew on")),
                ("authorisation", models.CharField(blank=True, verbose_name="Authorisation to operate")),
                ("contract", models.CharField(blank=True, verbose_name="Contract")),
                ("representative", models.CharField(blank=True, verbose_name="Legal representative")),
                ("has_cash_account", models.BooleanField(default=False, verbose_name="Has a cash account")),
                ("serves_clients", models.BooleanField(default=False, verbose_name="May act for clients")),
                ("is_custodian", models.BooleanField(default=False, verbose_name="Is a custodian")),
                ("is_central_bank", models.BooleanField(default=False, verbose_name="Is the central bank")),
                ("is_treasury", models.BooleanField(default=False, verbose_name="Is the Treasury")),
                ("is_restricted", models.BooleanField(default=False, verbose_name="Its access is restricted")),
                ("certification", models.CharField(blank=True, verbose_name="Certification of its system")),
                (
                    "paying_agent",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                        verbose_name="Paying agent",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Credential",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(unique=True, verbose_name="Key")),
                ("name", models.CharField(verbose_name="Name")),
                ("secret_hash", models.CharField(blank=True)),
                ("issued_at", models.DateTimeField(verbose_name="Issued")),
                ("revoked_at", models.DateTimeField(null=True, verbose_name="Revoked")),
                ("last_used_at", models.DateTimeField(null=True, verbose_name="Last used")),
                (
                    "keeper",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="Collected by",
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="credentials", to="depositors.entity"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Certification",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("year", models.IntegerField(verbose_name="Year")),
                (
                    "status",
                    models.CharField(
                        choices=[("due", "Due"), ("overdue", "Overdue"), ("filed", "Filed")],
                        default="due",
                        verbose_name="Status",
                    ),
                ),
                ("signed_by", models.CharField(blank=True, verbose_name="Signed by")),
                ("exceptions", models.TextField(blank=True, verbose_name="Obligations not met")),
                ("filed_on", models.DateField(null=True, verbose_name="Filed on")),
                (
                    "entity",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="certifications",
                        to="depositors.entity",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Breach",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "obligation",
                    models.CharField(
                        choices=[
                            ("9.1", "Art. 9.1: security of access and keys"),
                            ("9.2", "Art. 9.2: enough securities and cash to settle"),
                            ("9.3", "Art. 9.3: prevention of money laundering"),
                            ("9.4", "Art. 9.4: local administrator and users"),
                            ("9.7", "Art. 9.7: passing payments on to clients"),
                            ("9.10", "Art. 9.10: keeping clients' mandates"),
                            ("9.11", "Art. 9.11: keeping clients' securities apart"),
                            ("9.12", "Art. 9.12: answering to clients for custody"),
                            ("9.14", "Art. 9.14: contingency plan and tests"),
                            ("9.16", "Art. 9.16: clients' tax status"),
                            ("9.17", "Art. 9.17: keeping clients' tax papers"),
                            ("9.18", "Art. 9.18: attending training and meetings"),
                            ("9.19", "Art. 9.19: certifying message flows"),
                            ("9.20", "Art. 9.20: trained users"),
                            ("9.21", "Art. 9.21: procedures for contingency and crisis"),
                            ("9.22", "Art. 9.22: yearly certification"),
                            ("26.2.a", "Art. 26.2.a: posting margin in time"),
                        ],
                        verbose_name="Obligation",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("opened", "Opened"),
                            ("explanation_requested", "Explanation requested"),
                            ("answered", "Answered"),
                            ("unanswered", "Not answered in time"),
                            ("warned", "Warning sent"),
                            ("dismissed", "Closed without a warning"),
                            ("reported", "Reported to the system"),
                        ],
                        verbose_name="Status",
                    ),
                ),
                ("occurred_on", models.DateField(verbose_name="Occurred on")),
                ("facts", models.JSONField()),
                (
                    "orders",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                ("asked_on", models.DateField(null=True, verbose_name="Explanation requested on")),
                ("answer", models.TextField(blank=True)),
                ("answered_on", models.DateField(null=True, verbose_name="Answered on")),
                ("conclusion", models.TextField(blank=True)),
                ("adjustments", models.TextField(blank=True)),
                ("ended_on", models.DateField(null=True, verbose_name="Ended on")),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="breaches", to="depositors.entity"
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
            name="Agency",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("agreement", models.CharField(verbose_name="Agreement")),
                ("since", models.DateField(verbose_name="Since")),
                ("ended_on", models.DateField(null=True, verbose_name="Ended on")),
                (
                    "agent",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="principals",
                        to="depositors.entity",
                        verbose_name="Paying agent",
                    ),
                ),
                (
                    "depositor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="agencies",
                        to="depositors.entity",
                        verbose_name="Depositor",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Account",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(unique=True, verbose_name="Account")),
                (
                    "kind",
                    models.CharField(choices=[("own", "Own position"), ("client", "Client")], verbose_name="Kind"),
                ),
                ("holder", models.CharField(verbose_name="Holder")),
                ("portfolio", models.CharField(blank=True, verbose_name="Portfolio")),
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
                (
                    "mandate",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("contract", "Mandate contract"),
                            ("power_of_attorney", "Power of attorney"),
                            ("custody", "Custody contract"),
                        ],
                        verbose_name="Mandate",
                    ),
                ),
                ("mandate_reference", models.CharField(blank=True, verbose_name="Mandate's reference")),
                ("mandate_until", models.DateField(null=True, verbose_name="Mandate valid until")),
                (
                    "tax_status",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("taxpayer", "Resident taxpayer"),
                            ("self_withholder", "Self-withholder"),
                            ("exempt", "Exempt or not a taxpayer"),
                            ("non_resident", "Non-resident"),
                        ],
                        verbose_name="Tax status",
                    ),
                ),
                (
                    "withholding",
                    models.DecimalField(decimal_places=6, default=0, max_digits=9, verbose_name="Withholding rate"),
                ),
                ("opened_on", models.DateField(verbose_name="Opened on")),
                ("closed_on", models.DateField(null=True, verbose_name="Closed on")),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="accounts", to="depositors.entity"
                    ),
                ),
            ],
            options={
                "permissions": [("operate_account", "Can enter and confirm orders on the account")],
                "default_permissions": ("view",),
            },
        ),
        migrations.AddField(
            model_name="user",
            name="entity",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="users", to="depositors.entity"
            ),
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("subject_resource", models.CharField(blank=True)),
                ("subject_key", models.CharField(blank=True)),
                (
                    "topic",
                    models.CharField(
                        choices=[
                            ("failure", "Failed settlement"),
                            ("order", "Order"),
                            ("operation", "Repo or loan"),
                            ("payment", "Payment"),
                            ("issue", "Issue"),
                            ("correction", "Correction"),
                            ("calendar", "Calendar and hours"),
                            ("membership", "Membership"),
                            ("sanction", "Breaches and sanctions"),
                            ("pledge", "Pledge"),
                            ("margin", "Margin"),
                            ("crisis", "Contingency and crisis"),
                            ("measure", "Measure of authority"),
                            ("integrity", "Integrity of the books"),
                            ("invoice", "Fees"),
                            ("import", "Spreadsheets"),
                            ("trading", "Trading"),
                            ("clearing", "Clearing house"),
                            ("complaint", "Complaint"),
                        ]
                    ),
                ),
                ("text", models.JSONField()),
                ("sent_at", models.DateTimeField()),
                ("mail_due", models.BooleanField()),
                (
                    "entity",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notices",
                        to="depositors.entity",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Sanction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("disablement", "Disablement"), ("exclusion", "Exclusion")], verbose_name="Kind"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("scheduled", "Scheduled"),
                            ("in_force", "In force"),
                            ("ended", "Ended"),
                            ("lifted", "Lifted"),
                        ],
                        default="scheduled",
                        verbose_name="Status",
                    ),
                ),
                ("authority", models.CharField(verbose_name="Authority")),
                ("decision", models.CharField(blank=True, verbose_name="The authority's decision")),
                ("starts_on", models.DateField(verbose_name="First day")),
                ("last_day", models.DateField(null=True, verbose_name="Last day")),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="sanctions", to="depositors.entity"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Standing",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("admin", "Local administrator"),
                            ("maker", "Maker"),
                            ("checker", "Checker"),
                            ("trader", "Trader"),
                            ("auditor", "Auditor"),
                            ("machine", "Machine credential"),
                            ("system", "The depository itself"),
                        ]
                    ),
                ),
                ("is_active", models.BooleanField()),
                ("all_accounts", models.BooleanField()),
                ("grants", models.JSONField()),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="standings",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="AccountGrant",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "content_object",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="grants", to="depositors.account"
                    ),
                ),
                ("permission", models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="auth.permission")),
                ("user", models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to=settings.AUTH_USER_MODEL)),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
                "unique_together": {("user", "permission", "content_object")},
            },
        ),
        migrations.AddConstraint(
            model_name="entity",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind", "operator")), fields=("kind",), name="entity_one_operator"
            ),
        ),
        migrations.AddConstraint(
            model_name="entity",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_central_bank", True)),
                fields=("is_central_bank",),
                name="entity_one_central_bank",
            ),
        ),
        migrations.AddConstraint(
            model_name="entity",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_treasury", True)), fields=("is_treasury",), name="entity_one_treasury"
            ),
        ),
        migrations.AddConstraint(
            model_name="entity",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "withdrawn"), _negated=True),
                fields=("kind", "nit"),
                name="entity_nit_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="entity",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("kind", "depositor"), _negated=True),
                    ("has_cash_account", True),
                    ("paying_agent__isnull", False),
                    _connector="OR",
                ),
                name="entity_depositor_can_pay",
            ),
        ),
        migrations.AddConstraint(
            model_name="entity",
            constraint=models.CheckConstraint(
                condition=models.Q(("kind", "depositor"), ("certification", ""), _connector="OR"),
                name="entity_only_depositors_certified",
            ),
        ),
        migrations.AddConstraint(
            model_name="certification",
            constraint=models.UniqueConstraint(fields=("entity", "year"), name="certification_once_a_year"),
        ),
        migrations.AddConstraint(
            model_name="breach",
            constraint=models.CheckConstraint(
                condition=models.Q(("asked_on", None), ("status", "warned"), _negated=True),
                name="breach_heard_before_warning",
            ),
        ),
        migrations.AddConstraint(
            model_name="agency",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ended_on", None)), fields=("depositor", "agent"), name="agency_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="agency",
            constraint=models.CheckConstraint(
                condition=models.Q(("depositor", models.F("agent")), _negated=True), name="agency_of_another"
            ),
        ),
        migrations.AddIndex(
            model_name="account",
            index=models.Index(fields=["document_number"], name="account_by_document"),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.UniqueConstraint(
                condition=models.Q(("closed_on", None), ("kind", "client")),
                fields=("entity", "document_type", "document_number"),
                name="account_one_per_client",
            ),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("kind", "own"), ("mandate", "")),
                    models.Q(
                        ("kind", "client"),
                        models.Q(("mandate", ""), _negated=True),
                        models.Q(("tax_status", ""), _negated=True),
                    ),
                    _connector="OR",
                ),
                name="account_client_has_mandate",
            ),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.CheckConstraint(
                condition=models.Q(("withholding__range", (0, 100))), name="account_withholding_is_a_rate"
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.UniqueConstraint(
                fields=("entity", "document_type", "document_number"), name="user_one_per_person"
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.CheckConstraint(
                condition=models.Q(("role__in", ["admin", "maker", "checker", "trader", "auditor"])),
                name="user_has_a_role",
            ),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(fields=["entity", "-id"], name="notice_by_entity"),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(condition=models.Q(("mail_due", True)), fields=["entity"], name="notice_mail_due"),
        ),
        migrations.AddConstraint(
            model_name="sanction",
            constraint=models.CheckConstraint(
                condition=models.Q(("last_day__gte", models.F("starts_on"))), name="sanction_ends_after_start"
            ),
        ),
    ]
