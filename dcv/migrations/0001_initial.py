import django.contrib.postgres.fields
import django.contrib.postgres.indexes
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from dcv.migrating import InitialMigration


class Migration(InitialMigration):
    initial = True

    dependencies = [
        ("depositors", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Attachment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("uploader", models.CharField(blank=True)),
                ("name", models.CharField()),
                (
                    "media_type",
                    models.CharField(
                        choices=[("application/pdf", "PDF"), ("image/png", "PNG"), ("image/jpeg", "JPEG")]
                    ),
                ),
                ("size", models.IntegerField()),
                ("sha256", models.CharField()),
                ("content", models.BinaryField()),
                ("stored_at", models.DateTimeField()),
                (
                    "entity",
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
            },
        ),
        migrations.CreateModel(
            name="Filing",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("subject_resource", models.CharField(blank=True)),
                ("subject_key", models.CharField(blank=True)),
                ("title", models.JSONField()),
                ("reserved", models.BooleanField()),
                ("filed_at", models.DateTimeField()),
                (
                    "attachment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="filings", to="dcv.attachment"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Request",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("subject_resource", models.CharField(blank=True)),
                ("subject_key", models.CharField(blank=True)),
                ("reference", models.CharField()),
                ("action", models.CharField()),
                ("input", models.JSONField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("awaiting_confirmation", "Awaiting confirmation"),
                            ("confirmed", "Confirmed"),
                            ("executed", "Carried out"),
                            ("rejected", "Rejected"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        verbose_name="Status",
                    ),
                ),
                ("maker_name", models.CharField()),
                ("entered_at", models.DateTimeField()),
                ("checker_role", models.CharField(blank=True)),
                (
                    "accounts",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                ("decided_at", models.DateTimeField(null=True)),
                ("reason", models.CharField(blank=True, verbose_name="Reason")),
                (
                    "checker",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "concerns",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "credential",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.credential",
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
                    "maker",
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
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("subject_resource", models.CharField(blank=True)),
                ("subject_key", models.CharField(blank=True)),
                ("at", models.DateTimeField()),
                ("business_date", models.DateField()),
                ("name", models.CharField()),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("entered", "Entered"),
                            ("confirmed", "Confirmed"),
                            ("rejected", "Rejected"),
                            ("withdrawn", "Withdrawn"),
                            ("done", "Carried out"),
                            ("refused", "Refused"),
                        ]
                    ),
                ),
                ("actor_name", models.CharField(blank=True)),
                (
                    "role",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("admin", "Local administrator"),
                            ("maker", "Maker"),
                            ("checker", "Checker"),
                            ("trader", "Trader"),
                            ("auditor", "Auditor"),
                            ("machine", "Machine credential"),
                            ("system", "The depository itself"),
                        ],
                    ),
                ),
                (
                    "channel",
                    models.CharField(
                        choices=[("portal", "Portal"), ("api", "API"), ("worker", "Automatic"), ("console", "Console")]
                    ),
                ),
                ("address", models.GenericIPAddressField(null=True)),
                ("entities", django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                ("readers", django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                ("data", models.JSONField()),
                ("before", models.JSONField()),
                ("after", models.JSONField()),
                ("refusal_code", models.CharField(blank=True)),
                ("refusal", models.JSONField(null=True)),
                (
                    "actor_entity",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.entity",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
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
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddIndex(
            model_name="attachment",
            index=models.Index(fields=["uploader", "stored_at"], name="attachment_by_uploader"),
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(fields=["subject_key", "subject_resource"], name="filing_subject"),
        ),
        migrations.AddIndex(
            model_name="request",
            index=models.Index(fields=["entity", "-id"], name="request_by_entity"),
        ),
        migrations.AddIndex(
            model_name="request",
            index=models.Index(
                condition=models.Q(("checker__isnull", False)), fields=["entity"], name="request_decided"
            ),
        ),
        migrations.AddIndex(
            model_name="request",
            index=models.Index(
                condition=models.Q(("status", "awaiting_confirmation")), fields=["entity"], name="request_pending"
            ),
        ),
        migrations.AddConstraint(
            model_name="request",
            constraint=models.UniqueConstraint(fields=("entity", "reference"), name="request_reference_once"),
        ),
        migrations.AddConstraint(
            model_name="request",
            constraint=models.CheckConstraint(
                condition=models.Q(("checker", models.F("maker")), _negated=True), name="request_checker_is_not_maker"
            ),
        ),
        migrations.AddConstraint(
            model_name="request",
            constraint=models.CheckConstraint(
                condition=models.Q(("checker", models.F("concerns")), _negated=True),
                name="request_checker_is_not_concerned",
            ),
        ),
        migrations.AddConstraint(
            model_name="request",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("checker__isnull", False), ("maker__isnull", False), ("status__in", ["confirmed", "rejected"])
                    ),
                    models.Q(
                        ("checker__isnull", True),
                        ("maker__isnull", False),
                        ("status__in", ["awaiting_confirmation", "withdrawn"]),
                    ),
                    models.Q(("checker__isnull", True), ("checker_role", ""), ("status", "executed")),
                    _connector="OR",
                ),
                name="request_status_has_its_people",
            ),
        ),
        migrations.AddIndex(
            model_name="event",
            index=django.contrib.postgres.indexes.GinIndex(fields=["readers"], name="event_readers"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["subject_key", "subject_resource"], name="event_subject"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(
                condition=models.Q(("request__isnull", False)), fields=["request"], name="event_request"
            ),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["at"], name="event_time"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(condition=models.Q(("user__isnull", False)), fields=["user", "-id"], name="event_user"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(condition=models.Q(("outcome", "refused")), fields=["-id"], name="event_refused"),
        ),
    ]
