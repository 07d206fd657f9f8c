"""A message, and how a file was read, never change."""

from django.db import migrations

GUARD = """
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {0} FOR EACH STATEMENT EXECUTE FUNCTION dcv_forbid();
CALL dcv_always('{0}');
"""


class Migration(migrations.Migration):
    dependencies = [("interchange", "0001_initial"), ("compliance", "0002_guards")]
    operations = [
        migrations.RunSQL([GUARD.format("interchange_message"), GUARD.format("interchange_importrow")]),
        migrations.RunSQL(["CALL dcv_keep('interchange')"]),
    ]
