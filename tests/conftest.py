import signal

import pytest
from hypothesis import HealthCheck, settings

from benchmarks.harness import Server

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The slowest files go first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: (item.path.name != "test_install.py", item.path.parent.name == "library"))


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_is_heard():
    """A shell starts a background job with SIGINT ignored, and every process that a test starts would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """gunicorn with the default settings, for tests that leave it as they found it."""
    with Server(tmp_path_factory.mktemp("server")).ready() as running:
        yield running
