from django.urls import path

from dcv.api.routes import add_question
from settlement.liquidity import api
from settlement.prices.calculator import calculator

add_question(api.Liquidity, api.answer)

urlpatterns = [path("calculator/", calculator, name="calculator")]
