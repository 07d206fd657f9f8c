from django.urls import path

from compliance.certificates import public as certificates
from compliance.integrity.pages import certificate
from compliance.statements.views import statement
from compliance.statistics import public as statistics

urlpatterns = [
    path("statement/", statement, name="statement"),
    path("verify/", certificates.page, name="verify"),
    path("signing-certificate.pem", certificate, name="signing-certificate"),
    path("bulletin/", statistics.page, name="bulletin"),
]
