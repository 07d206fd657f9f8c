from django.urls import path

from dcv.api import schemas
from dcv.api.routes import add_route
from markets.crcc.timetable import pages as timetable
from markets.sen.deals import bulletin_pages, ticket
from markets.sen.trading import views

add_route("GET", "/tickets/{key}", "tickets.get", ticket.for_api, "Download a deal's ticket", "", schemas.of_file())

urlpatterns = [
    path("trading/", views.screen, name="trading"),
    path("trading/send/", views.send, name="trading-send"),
    path("trading/withdraw/", views.withdraw, name="trading-withdraw"),
    path("tickets/<str:key>/", ticket.download, name="tickets-detail"),
    path("sen/", bulletin_pages.public, name="sen-bulletin"),
    path("crcc/", timetable.public, name="crcc-timetable"),
]
