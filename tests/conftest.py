import signal

import pytest
from hypothesis import HealthCheck, settings

from benchmarks.harness import Server

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

collect_ignore = ["image"]  # `make image` runs it

# `make quick` leaves out these files, and all that need a browser or a server.
SLOW_FILES = {
    "test_celery.py", "test_error_bars.py", "test_experiments.py", "test_faults.py", "test_fit.py",
    "test_fit_shortfalls.py", "test_guard.py", "test_install.py", "test_kernel_cache.py", "test_machines.py",
    "test_scan_stopping.py", "test_diffusion.py", "test_hydrolysis.py", "test_lattice.py", "test_dynamics.py",
    "test_experiment_tab.py",
}  # fmt: skip


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.name in SLOW_FILES or item.path.parent.name == "browser" or "server" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
    # The slowest files go first, so that no worker is left alone with one at the end.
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
