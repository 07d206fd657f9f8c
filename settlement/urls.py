from django.urls import path

from settlement.prices.calculator import calculator

urlpatterns = [path("calculator/", calculator, name="calculator")]
