import pytest

from tests.study.rigs import DICE, plugged_in


@pytest.fixture
def dice(own_user_folder):
    with plugged_in(DICE) as folder:
        yield folder
