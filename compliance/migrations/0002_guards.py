"""Proof is append-only, and no record of any app is ever deleted.

A user's grants go, but their standings stay. The engine's notes are no record.
"""

from django.db import migrations

APPEND_ONLY = [
    f"compliance_{name}" for name in ("block", "seal", "tariff", "billing", "observation", "reply", "statistics")
]
GUARD = """
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {0} FOR EACH STATEMENT EXECUTE FUNCTION dcv_forbid();
CALL dcv_always('{0}');
"""
FINAL = """
CREATE TRIGGER signed_once BEFORE UPDATE ON compliance_review FOR EACH ROW
    WHEN (OLD.status = 'signed') EXECUTE FUNCTION dcv_forbid();
CREATE TRIGGER as_printed BEFORE UPDATE ON compliance_certificate FOR EACH ROW
    WHEN (OLD.status = 'revoked' OR to_jsonb(OLD) - 'status' - 'revocation' <> to_jsonb(NEW) - 'status' - 'revocation')
    EXECUTE FUNCTION dcv_forbid();
CREATE TRIGGER ends_once BEFORE UPDATE ON compliance_verification FOR EACH ROW
    WHEN (OLD.status <> 'waiting') EXECUTE FUNCTION dcv_forbid();
"""
KEEP = """
CREATE PROCEDURE dcv_keep(app text) LANGUAGE plpgsql AS $$
DECLARE
    kept regclass;
BEGIN
    FOR kept IN
        SELECT oid FROM pg_class
        WHERE relkind = 'r' AND starts_with(relname, app || '_') AND pg_table_is_visible(oid)
            AND relname NOT IN ('depositors_accountgrant', 'settlement_queueplace', 'settlement_grownbalance')
            AND NOT EXISTS (SELECT FROM pg_trigger WHERE tgrelid = pg_class.oid AND tgname IN ('append_only', 'never_deleted'))
    LOOP
        EXECUTE format(
            'CREATE TRIGGER never_deleted BEFORE DELETE OR TRUNCATE ON %s FOR EACH STATEMENT EXECUTE FUNCTION dcv_forbid()',
            kept
        );
        CALL dcv_always(kept);
    END LOOP;
END $$;
"""
APPS = ("dcv", "depositors", "settlement", "collateral", "crisis", "compliance")


class Migration(migrations.Migration):
    dependencies = [("compliance", "0001_initial"), ("crisis", "0002_guards"), ("settlement", "0002_guards")]
    operations = [
        migrations.RunSQL([GUARD.format(table) for table in (*APPEND_ONLY, "depositors_standing")]),
        migrations.RunSQL([FINAL, KEEP, *(f"CALL dcv_keep('{app}')" for app in APPS)]),
    ]
