"""What monitoring should know of the day and the queue."""

from django.db.models import Count, Q

from dcv.monitoring.metrics import Gauge
from settlement.day import state
from settlement.engine.models import QueuePlace
from settlement.orders.models import Order, OrderStatus


def read() -> list[Gauge]:
    today = state.current()
    due = QueuePlace.objects.filter(date__lte=today.date).aggregate(
        all=Count("*"), awake=Count("pk", filter=Q(lacks=""))
    )
    settled = Order.objects.filter(date=today.date, status=OrderStatus.SETTLED).count()
    return [
        Gauge("day_open", "1 while the business day is open", today.is_open),
        Gauge("service_suspended", "1 while a crisis suspends the service", today.is_suspended),
        Gauge("orders_waiting", "Orders that are due and have not settled", due["all"]),
        Gauge("engine_backlog_orders", "Due orders that the engine has yet to try", due["awake"]),
        Gauge("orders_settled_today", "Settled orders of the business date", settled),
    ]
