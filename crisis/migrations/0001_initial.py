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
            name="Bulletin",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "audience",
                    models.CharField(
                        choices=[
                            ("participants", "Members and participants"),
                            ("issuers", "Issuers"),
                            ("exchanges", "Exchanges and depositories"),
                            ("custodians", "International custodians"),
                            ("foreign_clients", "Foreign brokers and vendors"),
                            ("investors", "Investors"),
                            ("authorities", "Government and supervisors"),
                            ("media", "The media"),
                            ("associations", "Trade associations"),
                            ("suppliers", "Suppliers"),
                            ("opinion_leaders", "Opinion leaders"),
                            ("public", "The public"),
                            ("emergency_services", "Emergency services and police"),
                        ],
                        verbose_name="Audience",
                    ),
                ),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("start", "Start of a crisis"),
                            ("update", "Update on a crisis"),
                            ("end", "End of a crisis"),
                        ],
                        verbose_name="Occasion",
                    ),
                ),
                (
                    "channels",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("portal", "Portal notice, with its e-mail"),
                                ("web", "Public status page"),
                                ("phone", "Telephone"),
                                ("sms", "SMS"),
                                ("whatsapp", "WhatsApp"),
                                ("email", "Institutional e-mail"),
                                ("cloud_email", "E-mail in the cloud"),
                                ("press", "Press conference or interview"),
                                ("social", "Social networks"),
                            ]
                        ),
                        default=list,
                        size=None,
                        verbose_name="Channels",
                    ),
                ),
                ("spanish", models.TextField(verbose_name="Text in Spanish")),
                ("english", models.TextField(blank=True, verbose_name="Text in English")),
                ("sent_at", models.DateTimeField()),
                (
                    "entities",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Drill",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[("planned", "Planned"), ("filed", "Reported"), ("called_off", "Called off")],
                        default="planned",
                        verbose_name="Status",
                    ),
                ),
                ("date", models.DateField(verbose_name="Date")),
                ("hours", models.PositiveSmallIntegerField()),
                ("process", models.CharField()),
                ("objective", models.TextField()),
                ("scope", models.TextField()),
                ("participants", models.TextField()),
                ("instructions", models.TextField(blank=True)),
                ("notified_on", models.DateField()),
                ("simulation", models.TextField(blank=True)),
                ("scenarios", models.PositiveIntegerField(null=True, verbose_name="Scenarios simulated")),
                ("held", models.PositiveIntegerField(null=True, verbose_name="Scenarios that held")),
                ("results", models.TextField(blank=True)),
                ("action_plans", models.TextField(blank=True)),
                ("reported_on", models.DateField(null=True, verbose_name="Reported on")),
                ("reminded_on", models.DateField(null=True)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Adjustment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("subject_resource", models.CharField(blank=True)),
                ("subject_key", models.CharField(blank=True)),
                (
                    "rule",
                    models.CharField(
                        choices=[
                            ("annulled", "Annulled in the reconciliation (A.4)"),
                            ("matured", "Annulled, as the security matured (B.1.2.6)"),
                            ("both_legs", "Annulled, as both legs fall on the day of return (B.1.2.7)"),
                            ("order", "Orders that move to the day of return (B.1.2.1, 2 and 5)"),
                            ("return", "Returns that move to the day of return (B.1.2.8)"),
                            ("coupon", "Returns that settle with a coupon (B.2.4.2)"),
                            ("differences", "Returns that settle by differences (B.2.4)"),
                            ("payment", "Coupons and principal (B.1.4 and 1.7)"),
                            ("margin", "Margin that was pending (B.1.6)"),
                            ("measure", "Measures that waited (art. 12)"),
                            ("sanction", "Sanctions that waited (art. 28)"),
                        ]
                    ),
                ),
                ("text", models.JSONField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, null=True)),
                ("entities", django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                (
                    "suspension",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.suspension"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Alert",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[("orange", "Orange alert"), ("red", "Red alert"), ("stood_down", "Stood down")],
                        verbose_name="Level",
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("earthquake", "Earthquake"),
                            ("terrorism", "Terrorism"),
                            ("cyberattack", "Cyberattack"),
                            ("epidemic", "Epidemic or pandemic"),
                            ("civil_unrest", "Civil unrest"),
                            ("power_failure", "Power failure across Bogotá"),
                            ("datacenter_failure", "Failure of a shared data centre"),
                            ("telecom_failure", "Failure of a telecommunications provider"),
                            ("sanitation_failure", "Sanitation failure"),
                            ("long_interruption", "Prolonged interruption of an infrastructure"),
                            ("failed_contingency", "Failure of an infrastructure's contingency plan"),
                        ],
                        verbose_name="Scenario",
                    ),
                ),
                (
                    "scope",
                    models.CharField(
                        blank=True, choices=[("local", "Local"), ("regional", "Regional"), ("national", "National")]
                    ),
                ),
                (
                    "member",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("BANREP", "Banco de la República"),
                            ("BVC", "Bolsa de Valores de Colombia"),
                            ("CCDC", "Cámara de Compensación de Divisas"),
                            ("CRCC", "Cámara de Riesgo Central de Contraparte"),
                            ("DECEVAL", "Deceval"),
                            ("DERIVEX", "Derivex"),
                            ("GFI_SECURITIES", "GFI Securities Colombia"),
                            ("GFI_EXCHANGE", "GFI Exchange Colombia"),
                            ("PRECIA", "Precia"),
                            ("PIP", "PiP Colombia"),
                            ("SETICAP_FX", "SET-ICAP FX"),
                            ("SETICAP_SECURITIES", "SET-ICAP Securities"),
                            ("TRADITION", "Tradition Colombia"),
                            ("TRADITION_SECURITIES", "Tradition Securities Colombia"),
                        ],
                    ),
                ),
                ("facts", models.TextField(blank=True)),
                ("impact", models.TextField(blank=True)),
                ("raised_at", models.DateTimeField()),
                ("red_since", models.DateTimeField(null=True)),
                ("ended_at", models.DateTimeField(null=True)),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("ended_at", None)), fields=("cause",), name="alert_one_per_cause"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Contact",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "member",
                    models.CharField(
                        choices=[
                            ("BANREP", "Banco de la República"),
                            ("BVC", "Bolsa de Valores de Colombia"),
                            ("CCDC", "Cámara de Compensación de Divisas"),
                            ("CRCC", "Cámara de Riesgo Central de Contraparte"),
                            ("DECEVAL", "Deceval"),
                            ("DERIVEX", "Derivex"),
                            ("GFI_SECURITIES", "GFI Securities Colombia"),
                            ("GFI_EXCHANGE", "GFI Exchange Colombia"),
                            ("PRECIA", "Precia"),
                            ("PIP", "PiP Colombia"),
                            ("SETICAP_FX", "SET-ICAP FX"),
                            ("SETICAP_SECURITIES", "SET-ICAP Securities"),
                            ("TRADITION", "Tradition Colombia"),
                            ("TRADITION_SECURITIES", "Tradition Securities Colombia"),
                        ]
                    ),
                ),
                (
                    "body",
                    models.CharField(
                        choices=[
                            ("committee", "Crisis committee"),
                            ("coordination", "Coordinating team"),
                            ("legal", "Legal team"),
                            ("communications", "Communications team"),
                        ]
                    ),
                ),
                ("is_deputy", models.BooleanField()),
                ("name", models.CharField(verbose_name="Name")),
                ("post", models.CharField(verbose_name="Job title")),
                ("phone", models.CharField(verbose_name="Telephone")),
                ("email", models.CharField(verbose_name="E-mail")),
                ("backup_email", models.CharField(blank=True, verbose_name="E-mail in the cloud")),
                ("checked_on", models.DateField(null=True, verbose_name="Last checked")),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(fields=("member", "body", "is_deputy"), name="contact_one_per_seat")
                ],
            },
        ),
        migrations.CreateModel(
            name="Contingency",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "plan",
                    models.CharField(
                        choices=[
                            ("operational", "Operational (art. 32A)"),
                            ("technological", "Technological (art. 32B)"),
                            ("joint", "Joint, with other infrastructures (art. 32C)"),
                        ],
                        default="operational",
                        verbose_name="Plan",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("activated", "Active"), ("ended", "Ended")],
                        default="activated",
                        verbose_name="Status",
                    ),
                ),
                ("fault", models.TextField(verbose_name="What has failed")),
                ("strategy", models.TextField(blank=True)),
                (
                    "kinds",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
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
                            ]
                        ),
                        default=list,
                        size=None,
                    ),
                ),
                ("implications", models.TextField(blank=True)),
                ("authorised_by", models.CharField(blank=True)),
                ("started_at", models.DateTimeField()),
                ("extended_until", models.DateTimeField(null=True, verbose_name="Extended until")),
                ("ended_at", models.DateTimeField(null=True, verbose_name="Ended at")),
                ("treatment", models.TextField(blank=True)),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        models.Value(0), condition=models.Q(("ended_at", None)), name="contingency_one_at_a_time"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Draft",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "audience",
                    models.CharField(
                        choices=[
                            ("participants", "Members and participants"),
                            ("issuers", "Issuers"),
                            ("exchanges", "Exchanges and depositories"),
                            ("custodians", "International custodians"),
                            ("foreign_clients", "Foreign brokers and vendors"),
                            ("investors", "Investors"),
                            ("authorities", "Government and supervisors"),
                            ("media", "The media"),
                            ("associations", "Trade associations"),
                            ("suppliers", "Suppliers"),
                            ("opinion_leaders", "Opinion leaders"),
                            ("public", "The public"),
                            ("emergency_services", "Emergency services and police"),
                        ],
                        verbose_name="Audience",
                    ),
                ),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("start", "Start of a crisis"),
                            ("update", "Update on a crisis"),
                            ("end", "End of a crisis"),
                        ],
                        verbose_name="Occasion",
                    ),
                ),
                (
                    "channels",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("portal", "Portal notice, with its e-mail"),
                                ("web", "Public status page"),
                                ("phone", "Telephone"),
                                ("sms", "SMS"),
                                ("whatsapp", "WhatsApp"),
                                ("email", "Institutional e-mail"),
                                ("cloud_email", "E-mail in the cloud"),
                                ("press", "Press conference or interview"),
                                ("social", "Social networks"),
                            ]
                        ),
                        default=list,
                        size=None,
                        verbose_name="Channels",
                    ),
                ),
                ("spanish", models.TextField(verbose_name="Text in Spanish")),
                ("english", models.TextField(blank=True, verbose_name="Text in English")),
            ],
            options={
                "default_permissions": (),
                "constraints": [models.UniqueConstraint(fields=("audience", "stage"), name="draft_once")],
            },
        ),
        migrations.CreateModel(
            name="Intervention",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("subject_resource", models.CharField(blank=True)),
                ("subject_key", models.CharField(blank=True)),
                (
                    "act",
                    models.CharField(
                        choices=[
                            ("cancellation", "Cancellation"),
                            ("retransmission_request", "Request for retransmission"),
                            ("retransmission", "Retransmission"),
                            ("creation", "Creation by the operator"),
                            ("alternative", "Alternative function"),
                            ("restriction", "Restriction of access"),
                            ("restoration", "Access restored"),
                            ("disclosure", "Anonymity lifted"),
                        ]
                    ),
                ),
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
                    ),
                ),
                ("reason", models.CharField(blank=True)),
                ("entities", django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                ("at", models.DateTimeField()),
                (
                    "contingency",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="interventions",
                        to="crisis.contingency",
                    ),
                ),
                (
                    "entered",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.order"
                    ),
                ),
                (
                    "original",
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
            name="LogEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("subject_resource", models.CharField(blank=True)),
                ("subject_key", models.CharField(blank=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("note", "Note"),
                            ("alert", "Alert"),
                            ("meeting", "Meeting"),
                            ("vote", "Vote"),
                            ("message", "Message"),
                            ("contingency", "Contingency"),
                            ("crisis", "Crisis"),
                            ("drill", "Drill"),
                        ]
                    ),
                ),
                ("at", models.DateTimeField()),
                ("written_at", models.DateTimeField()),
                ("author", models.CharField(blank=True)),
                ("facts", models.TextField(blank=True)),
                ("phrase", models.JSONField(null=True)),
                (
                    "scenario",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("earthquake", "Earthquake"),
                            ("terrorism", "Terrorism"),
                            ("cyberattack", "Cyberattack"),
                            ("epidemic", "Epidemic or pandemic"),
                            ("civil_unrest", "Civil unrest"),
                            ("power_failure", "Power failure across Bogotá"),
                            ("datacenter_failure", "Failure of a shared data centre"),
                            ("telecom_failure", "Failure of a telecommunications provider"),
                            ("sanitation_failure", "Sanitation failure"),
                            ("long_interruption", "Prolonged interruption of an infrastructure"),
                            ("failed_contingency", "Failure of an infrastructure's contingency plan"),
                        ],
                    ),
                ),
                (
                    "scope",
                    models.CharField(
                        blank=True, choices=[("local", "Local"), ("regional", "Regional"), ("national", "National")]
                    ),
                ),
                ("impact", models.TextField(blank=True)),
                ("actions", models.TextField(blank=True)),
                ("authority", models.TextField(blank=True)),
                (
                    "told",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("everyone", "Every participant and the supervisors"),
                            ("supervisors", "The supervisors"),
                            ("parties", "Those concerned"),
                        ],
                    ),
                ),
                ("words", models.TextField()),
            ],
            options={
                "default_permissions": (),
                "indexes": [models.Index(fields=["-at", "-id"], name="log_entry_in_time")],
            },
        ),
        migrations.CreateModel(
            name="Meeting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "body",
                    models.CharField(
                        choices=[
                            ("committee", "Crisis committee"),
                            ("coordination", "Coordinating team"),
                            ("legal", "Legal team"),
                            ("communications", "Communications team"),
                        ],
                        verbose_name="Body",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("convened", "Convened"),
                            ("sitting", "In session"),
                            ("finished", "Minutes written"),
                            ("called_off", "Called off"),
                        ],
                        verbose_name="Status",
                    ),
                ),
                ("is_ordinary", models.BooleanField(default=False)),
                ("starts_at", models.DateTimeField()),
                ("place", models.CharField(blank=True, verbose_name="Place")),
                ("agenda", models.TextField(blank=True)),
                ("convened_at", models.DateTimeField(null=True)),
                ("means", models.CharField(blank=True)),
                (
                    "present",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("BANREP", "Banco de la República"),
                                ("BVC", "Bolsa de Valores de Colombia"),
                                ("CCDC", "Cámara de Compensación de Divisas"),
                                ("CRCC", "Cámara de Riesgo Central de Contraparte"),
                                ("DECEVAL", "Deceval"),
                                ("DERIVEX", "Derivex"),
                                ("GFI_SECURITIES", "GFI Securities Colombia"),
                                ("GFI_EXCHANGE", "GFI Exchange Colombia"),
                                ("PRECIA", "Precia"),
                                ("PIP", "PiP Colombia"),
                                ("SETICAP_FX", "SET-ICAP FX"),
                                ("SETICAP_SECURITIES", "SET-ICAP Securities"),
                                ("TRADITION", "Tradition Colombia"),
                                ("TRADITION_SECURITIES", "Tradition Securities Colombia"),
                            ]
                        ),
                        default=list,
                        size=None,
                    ),
                ),
                (
                    "attended",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("BANREP", "Banco de la República"),
                                ("BVC", "Bolsa de Valores de Colombia"),
                                ("CCDC", "Cámara de Compensación de Divisas"),
                                ("CRCC", "Cámara de Riesgo Central de Contraparte"),
                                ("DECEVAL", "Deceval"),
                                ("DERIVEX", "Derivex"),
                                ("GFI_SECURITIES", "GFI Securities Colombia"),
                                ("GFI_EXCHANGE", "GFI Exchange Colombia"),
                                ("PRECIA", "Precia"),
                                ("PIP", "PiP Colombia"),
                                ("SETICAP_FX", "SET-ICAP FX"),
                                ("SETICAP_SECURITIES", "SET-ICAP Securities"),
                                ("TRADITION", "Tradition Colombia"),
                                ("TRADITION_SECURITIES", "Tradition Securities Colombia"),
                            ]
                        ),
                        default=list,
                        size=None,
                    ),
                ),
                ("guests", models.CharField(blank=True)),
                ("chair", models.CharField(blank=True, verbose_name="Chair")),
                ("secretary", models.CharField(blank=True, verbose_name="Secretary")),
                ("ended_at", models.DateTimeField(null=True)),
                ("minutes", models.PositiveIntegerField(null=True, verbose_name="Minutes")),
            ],
            options={
                "default_permissions": (),
                "constraints": [models.UniqueConstraint(fields=("body", "minutes"), name="minutes_numbered_once")],
            },
        ),
        migrations.CreateModel(
            name="Point",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("text", models.JSONField()),
                (
                    "secrecy",
                    models.CharField(
                        choices=[
                            ("public", "Public"),
                            ("reserved", "Reserved for 15 years (art. 55.b)"),
                            ("classified", "Classified as private (art. 55.c)"),
                        ],
                        default="public",
                    ),
                ),
                ("carried", models.BooleanField(null=True)),
                (
                    "present",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("BANREP", "Banco de la República"),
                                ("BVC", "Bolsa de Valores de Colombia"),
                                ("CCDC", "Cámara de Compensación de Divisas"),
                                ("CRCC", "Cámara de Riesgo Central de Contraparte"),
                                ("DECEVAL", "Deceval"),
                                ("DERIVEX", "Derivex"),
                                ("GFI_SECURITIES", "GFI Securities Colombia"),
                                ("GFI_EXCHANGE", "GFI Exchange Colombia"),
                                ("PRECIA", "Precia"),
                                ("PIP", "PiP Colombia"),
                                ("SETICAP_FX", "SET-ICAP FX"),
                                ("SETICAP_SECURITIES", "SET-ICAP Securities"),
                                ("TRADITION", "Tradition Colombia"),
                                ("TRADITION_SECURITIES", "Tradition Securities Colombia"),
                            ]
                        ),
                        default=list,
                        size=None,
                    ),
                ),
                (
                    "in_favour",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("BANREP", "Banco de la República"),
                                ("BVC", "Bolsa de Valores de Colombia"),
                                ("CCDC", "Cámara de Compensación de Divisas"),
                                ("CRCC", "Cámara de Riesgo Central de Contraparte"),
                                ("DECEVAL", "Deceval"),
                                ("DERIVEX", "Derivex"),
                                ("GFI_SECURITIES", "GFI Securities Colombia"),
                                ("GFI_EXCHANGE", "GFI Exchange Colombia"),
                                ("PRECIA", "Precia"),
                                ("PIP", "PiP Colombia"),
                                ("SETICAP_FX", "SET-ICAP FX"),
                                ("SETICAP_SECURITIES", "SET-ICAP Securities"),
                                ("TRADITION", "Tradition Colombia"),
                                ("TRADITION_SECURITIES", "Tradition Securities Colombia"),
                            ]
                        ),
                        default=list,
                        size=None,
                    ),
                ),
                (
                    "against",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("BANREP", "Banco de la República"),
                                ("BVC", "Bolsa de Valores de Colombia"),
                                ("CCDC", "Cámara de Compensación de Divisas"),
                                ("CRCC", "Cámara de Riesgo Central de Contraparte"),
                                ("DECEVAL", "Deceval"),
                                ("DERIVEX", "Derivex"),
                                ("GFI_SECURITIES", "GFI Securities Colombia"),
                                ("GFI_EXCHANGE", "GFI Exchange Colombia"),
                                ("PRECIA", "Precia"),
                                ("PIP", "PiP Colombia"),
                                ("SETICAP_FX", "SET-ICAP FX"),
                                ("SETICAP_SECURITIES", "SET-ICAP Securities"),
                                ("TRADITION", "Tradition Colombia"),
                                ("TRADITION_SECURITIES", "Tradition Securities Colombia"),
                            ]
                        ),
                        default=list,
                        size=None,
                    ),
                ),
                (
                    "blank",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("BANREP", "Banco de la República"),
                                ("BVC", "Bolsa de Valores de Colombia"),
                                ("CCDC", "Cámara de Compensación de Divisas"),
                                ("CRCC", "Cámara de Riesgo Central de Contraparte"),
                                ("DECEVAL", "Deceval"),
                                ("DERIVEX", "Derivex"),
                                ("GFI_SECURITIES", "GFI Securities Colombia"),
                                ("GFI_EXCHANGE", "GFI Exchange Colombia"),
                                ("PRECIA", "Precia"),
                                ("PIP", "PiP Colombia"),
                                ("SETICAP_FX", "SET-ICAP FX"),
                                ("SETICAP_SECURITIES", "SET-ICAP Securities"),
                                ("TRADITION", "Tradition Colombia"),
                                ("TRADITION_SECURITIES", "Tradition Securities Colombia"),
                            ]
                        ),
                        default=list,
                        size=None,
                    ),
                ),
                (
                    "meeting",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="points", to="crisis.meeting"
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Readiness",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("is_connected", models.BooleanField(verbose_name="It is connected and able to work")),
                ("agrees", models.BooleanField(verbose_name="Its records agree with the depository's")),
                ("remarks", models.TextField(blank=True, verbose_name="Remarks")),
                ("at", models.DateTimeField()),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
                    ),
                ),
                (
                    "suspension",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.suspension"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Reconciliation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                (
                    "suspension",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.suspension"
                    ),
                ),
                (
                    "system",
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
            name="Finding",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.CharField()),
                (
                    "group",
                    models.CharField(
                        choices=[
                            ("to_register", "1. Traded, and not registered"),
                            ("to_send", "2. Registered, and to be sent"),
                            ("operations", "3. Operations accepted"),
                            ("transfer_orders", "4. Transfer orders accepted"),
                            ("to_annul", "5. To be annulled"),
                        ]
                    ),
                ),
                ("differs", models.BooleanField()),
                ("text", models.JSONField()),
                (
                    "from_account",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.account",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.order"
                    ),
                ),
                (
                    "to_account",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="depositors.account",
                    ),
                ),
                (
                    "reconciliation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="findings", to="crisis.reconciliation"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Crisis",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[("not_carried", "Not carried"), ("active", "Active"), ("ended", "Ended")],
                        verbose_name="Status",
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("earthquake", "Earthquake"),
                            ("terrorism", "Terrorism"),
                            ("cyberattack", "Cyberattack"),
                            ("epidemic", "Epidemic or pandemic"),
                            ("civil_unrest", "Civil unrest"),
                            ("power_failure", "Power failure across Bogotá"),
                            ("datacenter_failure", "Failure of a shared data centre"),
                            ("telecom_failure", "Failure of a telecommunications provider"),
                            ("sanitation_failure", "Sanitation failure"),
                            ("long_interruption", "Prolonged interruption of an infrastructure"),
                            ("failed_contingency", "Failure of an infrastructure's contingency plan"),
                        ],
                        verbose_name="Scenario",
                    ),
                ),
                ("declared_at", models.DateTimeField()),
                ("sfc_reference", models.CharField(blank=True)),
                ("authority", models.CharField(blank=True)),
                ("decree", models.CharField(blank=True)),
                ("ending_decree", models.CharField(blank=True)),
                ("ended_at", models.DateTimeField(null=True, verbose_name="Ended at")),
                (
                    "alert",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="crises", to="crisis.alert"
                    ),
                ),
                (
                    "suspension",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="crises",
                        to="settlement.suspension",
                    ),
                ),
                (
                    "ending_vote",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="crisis.point"
                    ),
                ),
                (
                    "vote",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="crisis.point"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        models.Value(0), condition=models.Q(("status", "active")), name="crisis_one_at_a_time"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("vote__isnull", False), models.Q(("decree", ""), _negated=True), _connector="OR"
                        ),
                        name="crisis_voted_or_decreed",
                    ),
                ],
            },
        ),
    ]
