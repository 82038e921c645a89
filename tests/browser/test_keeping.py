"""Pins, links and exports; and a page whose server goes away."""

import csv
import json
import shlex
import threading
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.browser import Browser
from benchmarks.harness import Server, wait_until
from mtsim.cli import main
from pages import SMALL, changed, click, export, exported, finished, traces, type_in
from support import ENDLESS, until_running, untimed

LISTEN = """() => {
    const status = document.getElementById("status-explore");
    window.heard = "";
    new MutationObserver(() => { heard += status.textContent; })
        .observe(status, {childList: true, characterData: true, subtree: true});
}"""


def test_pins_reload_back_and_a_copied_link(visit):
    page = visit(SMALL, permissions=["clipboard-read", "clipboard-write"])
    click(page, "Pin")
    changed(page, lambda: type_in(page, "eps_l", "2"))
    page.reload()
    finished(page)
    expect(page.locator("#pins")).to_have_text("Remove the pin Microtubule, N = 4 at 5 pN")
    assert len(traces(page, "force", meta="pinned")[0]["x"]) > 10 and page.input_value("#box-eps_l") == "2"
    page.get_by_role("button", name="Link").click()
    expect(page.locator("#message")).to_contain_text("copied")
    assert page.evaluate("navigator.clipboard.readText()") == page.url
    page.locator("#pins button:visible").click()
    expect(page.locator("#pins")).to_be_hidden()
    page.go_back()
    page.go_back()
    expect(page.locator("#box-eps_l")).to_have_value("3")


def test_a_damaged_link_says_what_it_dropped(visit):
    page = visit(SMALL + "&eps_l=<img src=x>")
    expect(page.locator("#message")).to_contain_text("eps_l) must be")
    assert page.input_value("#box-n") == "4" and page.locator("#message img").count() == 0


def test_exports_and_the_code_that_gives_the_same_numbers(visit, capsys):
    page = visit(SMALL + "&seed=7&against=n&theta_l=0.5")
    finished(page)
    assert (
        export(page, "force", "svg").read_text().startswith("<svg")
        and export(page, "h", "png").read_bytes()[1:4] == b"PNG"
    )
    for plot, key in (("force", "velocity"), ("h", "velocity"), ("stall", "stall_force")):
        saved = exported(page, plot)
        values = [point[key] for point in saved["points"]]
        rows = list(csv.DictReader(export(page, plot, "csv").read_text("utf-8-sig").splitlines()))
        assert (
            [float(row[key]) for row in rows] == values
            and rows[0]["seed"] == "7"
            and rows[0]["version"] == saved["version"]
        )
        page.locator(f"#card-{plot} summary[title=Export]").click()
        page.locator(f"#code-{plot}").click()
        expect(page.locator("#code")).to_be_visible()
        scope = {}
        exec(page.inner_text("#code-python"), scope)
        assert [point.value for point in scope["curve"].points] == values
        capsys.readouterr()
        main([*shlex.split(page.inner_text("#code-command").splitlines()[0])[1:], "--json"])
        assert [point[key] for point in json.loads(capsys.readouterr().out)["points"]] == values
        page.keyboard.press("Escape")

    other = visit(SMALL)
    other.set_input_files("#export-file input", export(page, "force", "json"))
    other.wait_for_url(f"**#{exported(page, 'force')['link']}")
    finished(other)
    wait_until(lambda: traces(other, "force", meta="saved"))
    assert traces(other, "force", meta="saved")[0]["y"] == [
        y for t in traces(other, "force", meta="simulated") for y in t["y"]
    ]


def test_a_fresh_server_gives_identical_numbers_and_the_page_outlives_its_faults(visit, tmp_path):
    page = visit(SMALL + "&seed=12&pin=n:3;h:0")
    finished(page)
    expected, link = untimed(exported(page, "force")["points"]), exported(page, "force")["link"]
    with Server(tmp_path, MTSIM_MAX_JOBS="1").ready() as fresh:
        hog = until_running(Browser(fresh.port).open_page().job("explore", ENDLESS))
        closed = threading.Event()
        threading.Thread(target=lambda: any(closed.is_set() for _ in hog), daemon=True).start()
        page = visit(link, site=fresh, may_lose_server=True)
        expect(page.locator("#status-explore")).to_contain_text("You are number 1 in the queue")
        closed.set()
        finished(page)  # once the other tab stops polling, trying again succeeds
        assert untimed(exported(page, "force")["points"]) == expected

        page.locator("#more summary").click()
        changed(page, lambda: type_in(page, "precision", "0"))
        wait_until(lambda: fresh.health()["jobs"] == 1)
        page.evaluate(LISTEN)  # each message stands for less than a second
        fresh.compute_workers()[0].kill()
        wait_until(lambda: "interrupted" in page.evaluate("heard"))
    expect(page.locator("#status-explore")).to_contain_text("No answer")
    type_in(page, "precision", "0.05")
    expect(page.locator("#message")).to_contain_text("not answering")
    with Server(tmp_path, port=fresh.port).ready():
        finished(page)
        expect(page.locator("#message")).to_be_hidden()
        assert untimed(exported(page, "force")["points"]) == expected and page.url.endswith(link)


FAULTS = {
    "cut off": lambda route: route.fulfill(status=200, content_type="application/json", body='{"multi": true, "resp'),
    "empty": lambda route: route.fulfill(status=200, body=""),
    "no content": lambda route: route.fulfill(status=204),
    "bad gateway": lambda route: route.fulfill(status=502, body="<html>"),
    "dropped": lambda route: route.abort(),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_reply_never_leaves_a_frozen_page(visit, fault):
    """One reply of each kind goes wrong: to the change, to the start of its job, and to a poll."""
    page, hit = visit(SMALL, may_lose_server=True), []
    finished(page)

    def answer(route):
        output = route.request.post_data_json["output"]
        kind = "poll" if "cacheKey" in route.request.url else "start" if "..status-" in output[:9] else output[:8]
        if kind in hit or kind not in ("..state.", "start", "poll"):
            return route.continue_()
        hit.append(kind)
        return FAULTS[fault](route)

    page.route("**/_dash-update-component*", answer)
    changed(page, lambda: type_in(page, "n", "3"))
    finished(page)
    assert len(hit) == 3 and exported(page, "force")["parameters"]["n"] == 3
    expect(page.locator("#message")).to_be_hidden()


# Not all browsers have responseStatus. And a poll that hangs is given up sooner here.
OLDER_BROWSER = """() => {
    delete PerformanceResourceTiming.prototype.responseStatus;
    const wait = setTimeout;
    window.setTimeout = (action, time, ...rest) => wait(action, time >= 30000 ? 4000 : time, ...rest);
}"""


def test_failed_polls_leave_no_job_behind_and_too_large_a_request_is_not_repeated(visit):
    page, faults, requests = visit(SMALL, may_lose_server=True), [], []
    finished(page)
    page.evaluate(OLDER_BROWSER)

    def answer(route):
        requests.append(route.request.url)
        return faults.pop()(route) if faults and "cacheKey" in route.request.url else route.continue_()

    page.route("**/_dash-update-component*", answer)
    for k, fault in enumerate([lambda route: None, *FAULTS.values()]):
        faults.append(fault)
        changed(page, lambda k=k: type_in(page, "eps_l", f"2.{k + 1}"))
        wait_until(lambda: page.wait_for_timeout(20) or not faults)
    changed(page, lambda: type_in(page, "eps_l", "2"))
    finished(page)
    page.wait_for_function("() => !Object.keys(dash_stores[0].getState().callbackJobs).length")
    requests.clear()
    changed(page, lambda: type_in(page, "eps_l", "3"))
    finished(page)
    assert requests and not any("oldJob" in url for url in requests)

    def refuse_jobs(route):
        is_for_a_job = route.request.post_data_json["output"].startswith("..status-")
        return route.fulfill(status=413, body="<html>") if is_for_a_job else route.continue_()

    page.route("**/_dash-update-component*", refuse_jobs)
    type_in(page, "eps_l", "2")
    expect(page.locator("#message")).to_contain_text("more than this server accepts")
    expect(page.locator("#status-explore")).to_have_attribute("data-status", "failed")


def test_two_changes_within_one_round_trip_both_count(visit):
    page, held = visit(SMALL), []
    page.route("**/_dash-update-component*", lambda route: held.append(route))
    type_in(page, "n", "5")
    type_in(page, "eps_l", "2")
    page.get_by_role("button", name="Pin", exact=True).click()
    page.unroute("**/_dash-update-component*")
    page.wait_for_url("**pin=n:5;eps_l:2;**")
    assert held


def test_an_export_of_the_first_release_opens_with_its_points(visit):
    page = visit(SMALL)
    page.set_input_files("#export-file input", Path(__file__).parents[1] / "reference" / "format-1" / "page-h.json")
    page.wait_for_url("**seed=5**pin=n:2**")
    wait_until(lambda: traces(page, "h", meta="saved"))
    page.set_input_files(
        "#export-file input", {"name": "big.json", "mimeType": "text/plain", "buffer": b" " * 6_000_000}
    )
    expect(page.locator("#message")).to_contain_text("the limit is 5 MB")
