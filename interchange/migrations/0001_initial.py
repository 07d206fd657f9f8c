import django.contrib.postgres.fields
import django.contrib.postgres.indexes
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from dcv.migrating import InitialMigration


class Migration(InitialMigration):
    initial = True

    dependencies = [
        ("dcv", "0001_initial"),
        ("depositors", "0001_initial"),
        ("settlement", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Dispatch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("block", models.BigIntegerField(default=0)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Import",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("uploader", models.CharField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("transfers", "Free transfers"),
                            ("accounts", "Client accounts"),
                            ("positions", "Opening positions"),
                            ("prices", "Prices"),
                            ("indices", "Index values"),
                            ("reconciliation", "Reconciliation list"),
                            ("obligations", "Trades in shares"),
                            ("deliveries", "Deliveries of shares"),
                            ("sessions", "Sessions of shares"),
                        ],
                        verbose_name="Kind",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("reading", "Being read"),
                            ("faulty", "Has problems"),
                            ("ready", "Ready to be sent"),
                            ("applying", "Being applied"),
                            ("imported", "Applied"),
                            ("not_imported", "Not applied"),
                        ],
                        default="reading",
                        verbose_name="Status",
                    ),
                ),
                ("name", models.CharField(verbose_name="File name")),
                ("content", models.BinaryField()),
                ("uploaded_at", models.DateTimeField()),
                (
                    "digests",
                    django.contrib.postgres.fields.ArrayField(base_field=models.CharField(), default=list, size=None),
                ),
                ("total", models.IntegerField(default=0)),
                ("done", models.IntegerField(default=0)),
                ("problems", models.IntegerField(default=0)),
                ("fault", models.JSONField(null=True)),
                ("notes", models.JSONField(default=list)),
                ("sums", models.JSONField(default=dict)),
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
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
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
                    "user",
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
            name="ImportRow",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("line", models.IntegerField()),
                ("values", models.JSONField()),
                ("problem", models.JSONField(null=True)),
                ("warning", models.JSONField(null=True)),
                (
                    "file",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rows",
                        to="interchange.import",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Message",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sequence", models.BigIntegerField(null=True)),
                ("type", models.CharField(blank=True)),
                ("reference", models.CharField(blank=True)),
                ("summary", models.JSONField()),
                ("content", models.BinaryField()),
                ("at", models.DateTimeField()),
                (
                    "requests",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.account",
                    ),
                ),
                (
                    "answers",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replies",
                        to="interchange.message",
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
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.order"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="FlowCertification",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "flow",
                    models.CharField(
                        choices=[
                            ("settlement", "Settlement instructions"),
                            ("financing", "Repos, simultáneas and loans"),
                            ("payments", "Coupons and redemptions"),
                            ("margin", "Margin calls"),
                            ("statements", "Statements"),
                        ],
                        verbose_name="Flow",
                    ),
                ),
                ("record", models.CharField(verbose_name="Record of the tests")),
                ("certified_at", models.DateTimeField()),
                ("ended_at", models.DateTimeField(null=True, verbose_name="Ended at")),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("ended_at", None)), fields=("entity", "flow"), name="flow_once"
                    )
                ],
            },
        ),
        migrations.AddIndex(
            model_name="import",
            index=models.Index(
                condition=models.Q(("status__in", ("reading", "applying"))), fields=["id"], name="import_busy"
            ),
        ),
        migrations.AddConstraint(
            model_name="importrow",
            constraint=models.UniqueConstraint(fields=("file", "line"), name="import_row_once"),
        ),
        migrations.AddIndex(
            model_name="message",
            index=models.Index(fields=["entity", "-id"], name="message_by_entity"),
        ),
        migrations.AddIndex(
            model_name="message",
            index=django.contrib.postgres.indexes.GinIndex(
                condition=models.Q(("sequence", None)), fields=["requests"], name="message_requests"
            ),
        ),
        migrations.AddConstraint(
            model_name="message",
            constraint=models.UniqueConstraint(fields=("entity", "sequence"), name="message_in_order"),
        ),
    ]
