import pytest

from tests.sen import open_sen


@pytest.fixture
def sen(market):
    return open_sen(market)
