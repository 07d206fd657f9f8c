import django.contrib.postgres.fields
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Hold",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("taken_on", models.DateField()),
                ("taken", models.DecimalField(decimal_places=2, max_digits=22)),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22)),
                ("worth", models.DecimalField(decimal_places=12, max_digits=24)),
            ],
            options={
                "ordering": ("id",),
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
            ],
            options={
                "ordering": ("id",),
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
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="MeasureProceeds",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22)),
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
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="PledgeProceeds",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("nominal", models.DecimalField(decimal_places=2, max_digits=22)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22)),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
            },
        ),
    ]
