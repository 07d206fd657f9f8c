"""The database keeps the books: balances follow entries, postings balance, and nothing is rewritten.

A posting's entries are inserted in one statement, and then the posting. The foreign key waits for the commit.
"""

from django.db import migrations

LEDGER = """
CREATE FUNCTION settlement_apply_entries() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    broken bigint;
BEGIN
    IF EXISTS (SELECT FROM settlement_posting WHERE id = ANY (ARRAY(SELECT posting_id FROM added))) THEN
        RAISE integrity_constraint_violation USING MESSAGE = 'A posting takes no further entries';
    END IF;
    IF EXISTS (
        SELECT FROM added JOIN settlement_balance AS balance ON balance.id = added.balance_id
        GROUP BY added.posting_id, balance.security_id HAVING sum(added.amount) <> 0
    ) THEN
        RAISE integrity_constraint_violation USING MESSAGE = 'A posting must balance in each asset';
    END IF;
    WITH moved AS (
        UPDATE settlement_balance AS balance SET amount = balance.amount + change.total
        FROM (SELECT balance_id, sum(amount) AS total FROM added GROUP BY balance_id) AS change
        WHERE balance.id = change.balance_id
        RETURNING balance.id, balance.amount - change.total AS opening
    )
    SELECT count(*) INTO broken FROM (
        SELECT added.balance_after,
               moved.opening + sum(added.amount) OVER (PARTITION BY added.balance_id ORDER BY added.id) AS expected
        FROM added LEFT JOIN moved ON moved.id = added.balance_id
    ) AS chain WHERE balance_after IS DISTINCT FROM expected;
    IF broken > 0 THEN
        RAISE integrity_constraint_violation USING MESSAGE = 'An entry must continue from its balance';
    END IF;
    RETURN NULL;
END $$;

CREATE FUNCTION settlement_require_entries() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (
        SELECT FROM added LEFT JOIN LATERAL (SELECT id FROM settlement_entry WHERE posting_id = added.id LIMIT 1) AS entry
        ON true WHERE entry.id IS NULL
    ) THEN
        RAISE integrity_constraint_violation USING MESSAGE = 'A posting must have entries';
    END IF;
    RETURN NULL;
END $$;

CREATE FUNCTION settlement_follow_entries() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF (OLD.id, OLD.entity_id, OLD.account_id, OLD.security_id, OLD.bucket)
        IS DISTINCT FROM (NEW.id, NEW.entity_id, NEW.account_id, NEW.security_id, NEW.bucket)
        OR NEW.amount IS DISTINCT FROM
           (SELECT balance_after FROM settlement_entry WHERE balance_id = NEW.id ORDER BY id DESC LIMIT 1)
    THEN
        RAISE integrity_constraint_violation USING MESSAGE = 'A balance changes only by its entries';
    END IF;
    RETURN NEW;
END $$;

CREATE FUNCTION settlement_require_posting() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (
        SELECT FROM written LEFT JOIN LATERAL (SELECT id FROM settlement_posting WHERE order_id = written.id LIMIT 1) AS posting
        ON true WHERE status NOT IN ('unmatched', 'accepted') AND (status = 'settled') = (posting.id IS NULL)
            -- A payment from a cash account to itself has nothing to post.
            AND (security_id IS NOT NULL OR payer_id <> payee_id)
    ) THEN
        RAISE integrity_constraint_violation USING MESSAGE = 'An order is settled if, and only if, it is posted';
    END IF;
    RETURN NULL;
END $$;

-- Otherwise a temporary table of the same name would stand in for the real one.
DO $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY ARRAY['apply_entries', 'require_entries', 'follow_entries', 'require_posting', 'keep_queue'] LOOP
        EXECUTE format('ALTER FUNCTION settlement_%s SET search_path = %I, pg_temp', name, current_schema());
    END LOOP;
END $$;

CREATE TRIGGER apply_entries AFTER INSERT ON settlement_entry REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION settlement_apply_entries();
CREATE TRIGGER require_entries AFTER INSERT ON settlement_posting REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION settlement_require_entries();

CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON settlement_entry
    FOR EACH STATEMENT EXECUTE FUNCTION dcv_forbid();
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON settlement_posting
    FOR EACH STATEMENT EXECUTE FUNCTION dcv_forbid();

CREATE TRIGGER never_deleted BEFORE DELETE OR TRUNCATE ON settlement_balance
    FOR EACH STATEMENT EXECUTE FUNCTION dcv_forbid();
CREATE TRIGGER starts_empty BEFORE INSERT ON settlement_balance
    FOR EACH ROW WHEN (NEW.amount <> 0) EXECUTE FUNCTION dcv_forbid();
CREATE TRIGGER follows_entries BEFORE UPDATE ON settlement_balance
    FOR EACH ROW EXECUTE FUNCTION settlement_follow_entries();

CALL dcv_always('settlement_entry');
CALL dcv_always('settlement_posting');
CALL dcv_always('settlement_balance');
"""

ORDERS = """
CREATE TRIGGER never_deleted BEFORE DELETE OR TRUNCATE ON settlement_order
    FOR EACH STATEMENT EXECUTE FUNCTION dcv_forbid();

CREATE TRIGGER terms_are_final BEFORE UPDATE ON settlement_order FOR EACH ROW
    WHEN ((
        OLD.status NOT IN ('unmatched', 'accepted')
        OR (OLD.status = 'accepted' AND NEW.status = 'unmatched')
        OR (OLD.id, OLD.kind, OLD.sender_id, OLD.reference, OLD.request_id, OLD.security_id, OLD.operation_id, OLD.leg,
            OLD.counter_security_id, OLD.counter_nominal, OLD.reason, OLD.entered_at, OLD.blind, OLD.deliverer_pays,
            OLD.from_bucket, OLD.to_bucket, OLD.counter_from_bucket, OLD.counter_to_bucket, OLD.parent_id,
            OLD.replaces_id)
        IS DISTINCT FROM
           (NEW.id, NEW.kind, NEW.sender_id, NEW.reference, NEW.request_id, NEW.security_id, NEW.operation_id, NEW.leg,
            NEW.counter_security_id, NEW.counter_nominal, NEW.reason, NEW.entered_at, NEW.blind, NEW.deliverer_pays,
            NEW.from_bucket, NEW.to_bucket, NEW.counter_from_bucket, NEW.counter_to_bucket, NEW.parent_id,
            NEW.replaces_id)
        -- Only the central bank's orders shrink, when part of one settles.
        OR NEW.nominal > OLD.nominal OR NEW.amount > OLD.amount
        OR (OLD.kind <> 'central_bank' AND (OLD.nominal, OLD.amount) <> (NEW.nominal, NEW.amount))
        -- Anonymity may be lifted, by itself and for good.
    ) AND NOT (OLD.blind AND NOT NEW.blind AND to_jsonb(OLD) - 'blind' = to_jsonb(NEW) - 'blind'))
    EXECUTE FUNCTION dcv_forbid();

CREATE TRIGGER enters_unsettled AFTER INSERT ON settlement_order REFERENCING NEW TABLE AS written
    FOR EACH STATEMENT EXECUTE FUNCTION settlement_require_posting();
CREATE TRIGGER settles_by_posting AFTER UPDATE ON settlement_order REFERENCING NEW TABLE AS written
    FOR EACH STATEMENT EXECUTE FUNCTION settlement_require_posting();

-- Changing whose an account is would move its securities without a posting.
CREATE TRIGGER keeps_its_owner BEFORE UPDATE ON depositors_account FOR EACH ROW
    WHEN (
        (OLD.id, OLD.entity_id, OLD.code, OLD.kind, OLD.document_type, OLD.document_number)
        IS DISTINCT FROM (NEW.id, NEW.entity_id, NEW.code, NEW.kind, NEW.document_type, NEW.document_number)
    )
    EXECUTE FUNCTION dcv_forbid();

CALL dcv_always('settlement_order');
CALL dcv_always('depositors_account');
"""

# The queue has a place for each accepted order, whatever wrote the order. One that changes is awake again.
QUEUE = """
CREATE FUNCTION settlement_keep_queue() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'UPDATE' THEN
        DELETE FROM settlement_queueplace WHERE order_id = ANY (ARRAY(SELECT id FROM written));
    END IF;
    INSERT INTO settlement_queueplace (order_id, date, priority, turn, lacks)
    SELECT id, date, priority, turn, '' FROM written WHERE status = 'accepted';
    RETURN NULL;
END $$;

CREATE TRIGGER joins_queue AFTER INSERT ON settlement_order REFERENCING NEW TABLE AS written
    FOR EACH STATEMENT EXECUTE FUNCTION settlement_keep_queue();
CREATE TRIGGER moves_in_queue AFTER UPDATE ON settlement_order REFERENCING NEW TABLE AS written
    FOR EACH STATEMENT EXECUTE FUNCTION settlement_keep_queue();
"""

BACKWARD = """
DROP FUNCTION settlement_apply_entries, settlement_require_entries, settlement_follow_entries, settlement_require_posting, settlement_keep_queue CASCADE;
DROP TRIGGER keeps_its_owner ON depositors_account;
DROP TRIGGER append_only ON settlement_entry;
DROP TRIGGER append_only ON settlement_posting;
DROP TRIGGER never_deleted ON settlement_balance;
DROP TRIGGER starts_empty ON settlement_balance;
DROP TRIGGER never_deleted ON settlement_order;
DROP TRIGGER terms_are_final ON settlement_order;
"""


class Migration(migrations.Migration):
    dependencies = [("settlement", "0001_initial"), ("dcv", "0002_guards")]
    operations = [migrations.RunSQL([QUEUE, LEDGER, ORDERS], [BACKWARD])]
