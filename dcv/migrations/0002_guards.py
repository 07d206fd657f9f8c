"""The trail and the files are append-only, and a request is decided once.

These are plain triggers. Those of django-pgtrigger can be switched off by any session, with one SET.
"""

from django.contrib.postgres.operations import UnaccentExtension
from django.db import migrations

FORWARD = """
CREATE FUNCTION dcv_forbid() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;
END $$;

CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON dcv_event
    FOR EACH STATEMENT EXECUTE FUNCTION dcv_forbid();

CREATE TRIGGER never_deleted BEFORE DELETE OR TRUNCATE ON dcv_request
    FOR EACH STATEMENT EXECUTE FUNCTION dcv_forbid();

CREATE TRIGGER decided_once BEFORE UPDATE ON dcv_request FOR EACH ROW
    WHEN (
        OLD.status <> 'awaiting_confirmation'
        OR NEW.status = 'executed'
        OR (OLD.id, OLD.entity_id, OLD.reference, OLD.action, OLD.input, OLD.maker_id, OLD.credential_id,
            OLD.maker_name, OLD.entered_at, OLD.checker_role, OLD.concerns_id, OLD.accounts)
        IS DISTINCT FROM
           (NEW.id, NEW.entity_id, NEW.reference, NEW.action, NEW.input, NEW.maker_id, NEW.credential_id,
            NEW.maker_name, NEW.entered_at, NEW.checker_role, NEW.concerns_id, NEW.accounts)
    )
    EXECUTE FUNCTION dcv_forbid();

CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON dcv_attachment
    FOR EACH STATEMENT EXECUTE FUNCTION dcv_forbid();
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON dcv_filing
    FOR EACH STATEMENT EXECUTE FUNCTION dcv_forbid();
CREATE TRIGGER true_hash BEFORE INSERT ON dcv_attachment FOR EACH ROW
    WHEN ((NEW.sha256, NEW.size) <> (encode(sha256(NEW.content), 'hex'), octet_length(NEW.content)))
    EXECUTE FUNCTION dcv_forbid();

-- By default a trigger is skipped in a session that sets session_replication_role.
CREATE PROCEDURE dcv_always(guarded regclass) LANGUAGE plpgsql AS $$
DECLARE
    name text;
BEGIN
    FOR name IN SELECT tgname FROM pg_trigger WHERE tgrelid = guarded AND NOT tgisinternal LOOP
        EXECUTE format('ALTER TABLE %s ENABLE ALWAYS TRIGGER %I', guarded, name);
    END LOOP;
END $$;

CALL dcv_always('dcv_event');
CALL dcv_always('dcv_request');
CALL dcv_always('dcv_attachment');
CALL dcv_always('dcv_filing');
"""


class Migration(migrations.Migration):
    dependencies = [("dcv", "0001_initial")]
    operations = [UnaccentExtension(), migrations.RunSQL([FORWARD], "DROP ROUTINE dcv_forbid, dcv_always CASCADE")]
