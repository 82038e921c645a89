"""What the tests of cancelling share, on diskcache and on Celery."""

import sys

from benchmarks.browser import Browser
from benchmarks.harness import wait_until
from support import ENDLESS, QUICK, until_running


def mtsim_after(code):
    """The command mtsim, in a process that has first run this code."""
    return sys.executable, "-c", f"{code}; import sys, mtsim.cli; sys.exit(mtsim.cli.main())"


# A usual lease soon expires, and ends its job even if cancelling is broken.
MTSIM_WITH_ENDLESS_LEASES = mtsim_after("import mtsim.jobs.registry as registry; registry.LEASE_SECONDS = 86_400")


def move_a_slider(browser):
    list(browser.job("explore", QUICK))


def move_before_the_handle_came(browser):
    """The page can't name the job to cancel, so the server has to remember it."""
    browser.jobs.clear()
    move_a_slider(browser)


def leave_the_tab(browser):
    browser.jobs.clear()
    list(browser.job("explore", None))


def press_stop(browser):
    browser.stop("explore")


WAYS_TO_CANCEL = [move_a_slider, move_before_the_handle_came, leave_the_tab, press_stop]


def cancelled_jobs(workers):
    """A compute worker logs this once all of a job's tasks have stopped."""
    return sum(worker.log.read_text().count("job explore: cancelled") for worker in workers)


def check_cancelling(server, workers, cancel):
    browser = Browser(server.port).open_page()
    before = cancelled_jobs(workers)
    polls = until_running(browser.job("explore", ENDLESS))
    assert cancelled_jobs(workers) == before
    cancel(browser)
    assert next(polls).get("status") == "stopped"
    wait_until(lambda: cancelled_jobs(workers) == before + 1)
    assert server.health()["jobs"] == 0
