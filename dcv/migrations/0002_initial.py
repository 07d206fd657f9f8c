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
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="attachment",
            name="entity",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="depositors.entity",
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="actor_entity",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="depositors.entity",
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="user",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="filing",
            name="attachment",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="filings", to="dcv.attachment"
            ),
        ),
        migrations.AddField(
            model_name="request",
            name="checker",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="request",
            name="concerns",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="request",
            name="credential",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="depositors.credential",
            ),
        ),
        migrations.AddField(
            model_name="request",
            name="entity",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="depositors.entity"
            ),
        ),
        migrations.AddField(
            model_name="request",
            name="maker",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="request",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="dcv.request",
            ),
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
