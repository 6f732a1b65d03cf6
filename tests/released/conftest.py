import pytest
from released_use import RECORDED, RELEASES


@pytest.fixture(params=RELEASES)
def recorded(request):
    """The folder that each release wrote."""
    return RECORDED / request.param
