"""What a supervisor reads of a crisis is append-only."""

from django.db import migrations

TABLES = ("logentry", "point", "bulletin", "intervention", "adjustment", "reconciliation", "finding", "readiness")
FORWARD = """
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON crisis_{0}
    FOR EACH STATEMENT EXECUTE FUNCTION dcv_forbid();
CALL dcv_always('crisis_{0}');
"""


class Migration(migrations.Migration):
    dependencies = [("crisis", "0001_initial"), ("dcv", "0002_guards")]
    operations = [
        migrations.RunSQL([FORWARD.format(table)], f"DROP TRIGGER append_only ON crisis_{table}") for table in TABLES
    ]
