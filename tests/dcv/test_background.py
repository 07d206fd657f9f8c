import redis
from django.conf import settings as product

from dcv import celery
from dcv.actions import door
from settlement.orders.models import Order
from tests.market import trade_terms


def test_accepting_an_order_calls_a_worker_through_redis_once_it_is_committed(committed):
    with redis.Redis(unix_socket_path=str(product.HOME.redis_socket)) as broker:
        broker.flushall()
        door.submit(actor=committed.machine("MEC"), action="trade.submit", values=trade_terms())
        assert broker.llen("books") == 1
        assert b"settle" in broker.lindex("books", 0)


def test_losing_redis_loses_no_order(committed, monkeypatch, tmp_path, caplog):
    monkeypatch.setitem(celery.app.conf, "broker_write_url", f"redis+socket://{tmp_path}/gone")
    celery._producer.cache_clear()
    answer = door.submit(actor=committed.machine("MEC"), action="trade.submit", values=trade_terms())
    assert answer.status == "executed"
    assert "the next sweep will find the work" in caplog.text
    for _ in range(2):
        celery.work("settle")
    assert Order.objects.get().postings.count() == 1


def test_beat_sweeps_every_kind_of_work_and_an_empty_depository_has_none(empty):
    assert set(product.CELERY_BEAT_SCHEDULE) == set(product.BACKGROUND_WORK)
    for name in product.BACKGROUND_WORK:
        celery.work(name)


def test_an_order_that_is_committed_is_acknowledged_whatever_befalls_the_call_for_a_worker(
    committed, monkeypatch, caplog
):
    monkeypatch.setattr(celery, "call", lambda name: 1 / 0)
    assert door.submit(actor=committed.machine("MEC"), action="trade.submit", values=trade_terms()).status == "executed"
    assert "ZeroDivisionError" in caplog.text
