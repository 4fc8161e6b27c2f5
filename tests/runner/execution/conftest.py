import pytest

from tests.runner.execution.driver import Driver


@pytest.fixture
def gate(tmp_path):
    """The folder of a `Signing` or `Gated` selector."""
    folder = tmp_path / "gate"
    folder.mkdir()
    return folder


@pytest.fixture
def start_driver():
    """Starts drivers, and ends any that a failed test leaves behind."""
    drivers = []

    def start(*arguments, **options):
        drivers.append(Driver(*arguments, **options))
        return drivers[-1]

    yield start
    for driver in drivers:
        with driver:
            driver.kill()
