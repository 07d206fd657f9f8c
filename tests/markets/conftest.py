import pytest

from tests.crcc import open_house
from tests.sen import open_sen


@pytest.fixture
def sen(market):
    return open_sen(market)


@pytest.fixture
def house(market):
    return open_house(market)
