from django.urls import path

from interchange.iso import views as messages
from interchange.sheets import views as sheets

urlpatterns = [
    path("send-message/", messages.upload, name="send-message"),
    path("message-file/<str:key>/", messages.download, name="message-file"),
    path("import/", sheets.upload, name="import"),
    path("import-file/<str:key>/", sheets.download, name="import-file"),
]
