import django.contrib.postgres.fields
from django.db import migrations, models

from dcv.migrating import InitialMigration


class Migration(InitialMigration):
    initial = True

    dependencies = []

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
            ],
            options={
                "default_permissions": (),
            },
        ),
    ]
