import pytest

from tests.support.shell import Shell


@pytest.fixture
def shell():
    with Shell() as shell:
        yield shell
