"""A deal's terms never change, an offer's deals never exceed it, and nothing is deleted."""

from django.db import migrations

GUARDS = """
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON markets_summary
    FOR EACH STATEMENT EXECUTE FUNCTION dcv_forbid();
CALL dcv_always('markets_summary');
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON markets_session
    FOR EACH STATEMENT EXECUTE FUNCTION dcv_forbid();
CALL dcv_always('markets_session');
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON markets_clearing
    FOR EACH STATEMENT EXECUTE FUNCTION dcv_forbid();
CALL dcv_always('markets_clearing');

CREATE TRIGGER as_closed BEFORE UPDATE ON markets_deal FOR EACH ROW
    WHEN (
        to_jsonb(OLD) - 'order_id' - 'operation_id' - 'is_postponed' - 'is_defaulted'
        <> to_jsonb(NEW) - 'order_id' - 'operation_id' - 'is_postponed' - 'is_defaulted'
    )
    EXECUTE FUNCTION dcv_forbid();

CREATE TRIGGER ends_once BEFORE UPDATE ON markets_offer FOR EACH ROW
    WHEN (OLD.status <> 'open' AND (OLD.status, OLD.nominal, OLD."left") <> (NEW.status, NEW.nominal, NEW."left"))
    EXECUTE FUNCTION dcv_forbid();

CREATE FUNCTION markets_not_overfilled() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM markets_offer WHERE id IN (NEW.sell_id, NEW.buy_id) ORDER BY id FOR NO KEY UPDATE;
    IF EXISTS (
        SELECT FROM markets_offer AS offer WHERE id IN (NEW.sell_id, NEW.buy_id) AND nominal < (
            SELECT sum(nominal) FROM markets_deal WHERE sell_id = offer.id OR buy_id = offer.id
        )
    ) THEN
        RAISE integrity_constraint_violation USING MESSAGE = 'The deals of an offer exceed its nominal';
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER not_overfilled AFTER INSERT ON markets_deal FOR EACH ROW EXECUTE FUNCTION markets_not_overfilled();

CALL dcv_keep('markets');
"""


class Migration(migrations.Migration):
    dependencies = [("markets", "0001_initial"), ("compliance", "0002_guards")]
    operations = [migrations.RunSQL([GUARDS])]
