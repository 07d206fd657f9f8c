import django.contrib.postgres.fields
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from dcv.migrating import InitialMigration


class Migration(InitialMigration):
    initial = True

    dependencies = [
        ("collateral", "0001_initial"),
        ("dcv", "0001_initial"),
        ("depositors", "0001_initial"),
        ("settlement", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Billing",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(unique=True)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="DataRequest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "right",
                    models.CharField(
                        choices=[("access", "To know their data"), ("correction", "To correct their data")],
                        verbose_name="What is asked",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("pending", "Received"), ("done", "Attended to"), ("dismissed", "Declined")],
                        default="pending",
                        verbose_name="Status",
                    ),
                ),
                ("person", models.CharField()),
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
                        ]
                    ),
                ),
                ("document_number", models.CharField()),
                ("details", models.TextField(blank=True)),
                ("received_on", models.DateField()),
                ("due_on", models.DateField(verbose_name="Answer by")),
                ("ended_on", models.DateField(null=True, verbose_name="Ended on")),
                ("outcome", models.TextField(blank=True, verbose_name="Outcome")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Interim",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(unique=True)),
                ("figures", models.JSONField()),
                ("at", models.DateTimeField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Seal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(unique=True)),
                ("block", models.BigIntegerField()),
                ("text", models.TextField()),
                ("key", models.CharField()),
                ("signature", models.BinaryField()),
                ("sealed_at", models.DateTimeField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Statistics",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(unique=True)),
                ("figures", models.JSONField()),
                ("published_at", models.DateTimeField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Tariff",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "service",
                    models.CharField(
                        choices=[
                            ("custody", "Custody"),
                            ("order", "Settled order"),
                            ("amendment", "Amendment of an order"),
                            ("annulment", "Annulment of an order"),
                        ],
                        verbose_name="Service",
                    ),
                ),
                ("since", models.DateField(verbose_name="Since")),
                ("rate", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="Tariff")),
                ("circular", models.CharField(verbose_name="Circular")),
                ("published_at", models.DateTimeField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Verification",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[("waiting", "Being checked"), ("intact", "Intact"), ("broken", "Altered")],
                        default="waiting",
                        verbose_name="Status",
                    ),
                ),
                ("asked_at", models.DateTimeField()),
                ("asked_by", models.CharField(blank=True)),
                ("ended_at", models.DateTimeField(null=True)),
                ("sealed_through", models.DateField(null=True)),
                ("postings", models.BigIntegerField(default=0)),
                ("events", models.BigIntegerField(default=0)),
                ("faults", models.JSONField(default=list)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Block",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("stream", models.CharField(choices=[("ledger", "Posting"), ("trail", "Event")])),
                ("format", models.PositiveSmallIntegerField()),
                ("records", django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                ("digests", models.BinaryField()),
                ("highest", models.BigIntegerField()),
                ("awaited", django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                ("linked_at", models.DateTimeField()),
                ("hash", models.CharField()),
                ("key", models.CharField()),
                ("signature", models.BinaryField()),
            ],
            options={
                "default_permissions": (),
                "indexes": [models.Index(fields=["stream", "-id"], name="block_by_stream")],
            },
        ),
        migrations.CreateModel(
            name="Certificate",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("deposit", "Statement of deposit"),
                            ("registration", "Statement of registration"),
                            ("immobilisation", "Certificate of immobilisation"),
                            ("rights", "Certificate for exercising rights"),
                        ],
                        verbose_name="Kind",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("issued", "Issued"), ("revoked", "Revoked")], default="issued", verbose_name="Status"
                    ),
                ),
                ("code", models.CharField(unique=True)),
                ("holder", models.CharField()),
                ("addressee", models.CharField(blank=True)),
                ("purpose", models.CharField(blank=True)),
                ("date", models.DateField()),
                ("issued_at", models.DateTimeField()),
                ("lines", models.JSONField()),
                ("valid_until", models.DateField(null=True)),
                ("sha256", models.CharField()),
                ("revocation", models.CharField(blank=True, verbose_name="Reason")),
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
                    "pledge",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="collateral.pledge"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Complaint",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[("pending", "Passed on"), ("answered", "Answered"), ("finished", "Closed")],
                        default="pending",
                        verbose_name="Status",
                    ),
                ),
                ("complainant", models.CharField()),
                ("text", models.TextField()),
                ("entities", django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                ("filed_at", models.DateTimeField()),
                ("outcome", models.TextField(blank=True, verbose_name="Outcome")),
                ("closed_at", models.DateTimeField(null=True)),
                (
                    "filed_by",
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
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.order"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Reply",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("text", models.TextField()),
                ("at", models.DateTimeField()),
                (
                    "complaint",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="replies", to="compliance.complaint"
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
                "ordering": ("id",),
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Review",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("running", "In progress"),
                            ("concluded", "Awaiting sign-off"),
                            ("signed", "Signed off"),
                        ],
                        default="running",
                        verbose_name="Status",
                    ),
                ),
                ("title", models.CharField(verbose_name="Subject")),
                ("start", models.DateField(verbose_name="From")),
                ("end", models.DateField(verbose_name="Until")),
                ("scope", models.TextField(blank=True)),
                ("conclusion", models.TextField(blank=True, verbose_name="Conclusion")),
                ("signed_at", models.DateTimeField(null=True)),
                (
                    "concluded_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "signed_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Observation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("severity", models.CharField(choices=[("high", "High"), ("medium", "Medium"), ("low", "Low")])),
                ("text", models.TextField()),
                ("recommendation", models.TextField(blank=True)),
                ("author", models.CharField()),
                ("at", models.DateTimeField()),
                (
                    "event",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="dcv.event",
                    ),
                ),
                (
                    "review",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="findings", to="compliance.review"
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Invoice",
            fields=[
                (
                    "postings",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("month", models.DateField()),
                ("through", models.DateField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("owed", "Owed"),
                            ("overdue", "Overdue"),
                            ("paid", "Paid"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="owed",
                        verbose_name="Status",
                    ),
                ),
                ("lines", models.JSONField()),
                ("total", models.DecimalField(decimal_places=2, max_digits=22)),
                ("issued_on", models.DateField()),
                ("due_on", models.DateField()),
                ("paid_on", models.DateField(null=True, verbose_name="Paid on")),
                ("reason", models.CharField(blank=True, verbose_name="Reason")),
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
                    "payer",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [models.UniqueConstraint(fields=("entity", "through"), name="invoice_once")],
            },
        ),
        migrations.AddConstraint(
            model_name="review",
            constraint=models.CheckConstraint(
                condition=models.Q(("signed_by", models.F("concluded_by")), _negated=True), name="review_has_four_eyes"
            ),
        ),
    ]
