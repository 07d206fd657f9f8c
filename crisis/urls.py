from django.urls import path

from crisis.messages import status
from crisis.suspension.preview import preview

urlpatterns = [
    path("service/", status.page, name="service"),
    path("service.json", status.as_json, name="service-json"),
    path("service/minutes/<str:number>/", status.minutes, name="service-minutes"),
    path("day-of-return/", preview, name="day-of-return"),
]
