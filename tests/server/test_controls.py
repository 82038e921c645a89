"""The one callback that all controls share, through a real server."""

import pytest

from benchmarks.browser import Browser


@pytest.fixture
def tab(server):
    browser = Browser(server.port).open_page()
    browser.change("address.hash", "")
    return browser


def test_the_load_stays_when_the_stall_force_falls_below_it(tab):
    tab.change("box-force.value", "40")
    tab.change("box-eps_l.value", "0")
    assert tab.values["slider-force.value"] == tab.values["slider-force.max"] == 40


def test_a_bad_change_is_refused_and_the_others_stand(tab):
    tab.values["box-eps_l.value"] = ""  # as if the reply to this had been lost
    tab.change("slider-n.value", 5)
    assert "got nothing" in tab.values["problem-eps_l.children"] and "n=5&" in tab.values["address.hash"]
    tab.change("method.value", "exact")
    tab.change("slider-n.value", 9)
    assert "from 1 to 6" in tab.values["problem-n.children"] and not tab.values["problem-eps_l.children"]
    assert tab.values["slider-n.value"] == 5 and "n=5&" in tab.values["state.data"]


def test_a_pause_in_a_drag_gets_curves_but_no_place_in_the_history(tab):
    during = tab.change("drag.data", {"name": "eps_l", "value": 1.5})
    assert "eps_l=1.5" in during["request-explore.data"]["asked"]
    assert not {"address.hash", "slider-eps_l.value"} & during.keys()
    after = tab.change("slider-eps_l.value", 1.5)
    assert "eps_l=1.5" in after["address.hash"] and "request-explore.data" not in after


def test_arrow_keys_can_leave_a_stop_of_the_h_slider_and_a_pointer_snaps_to_it(tab):
    tab.values["slid-by-key.data"] = True
    assert "&h=0.95&" in tab.change("slider-h.value", 0.95)["address.hash"]  # three presses in one request
    tab.values["slid-by-key.data"] = False
    assert "helix=1.5" in tab.change("slider-h.value", 0.96)["address.hash"]


def test_a_change_of_view_starts_no_job(tab):
    changed = tab.change("scale-linear.n_clicks", 1)
    assert changed["view-of-force.data"]["scale"] == "linear" and "request-explore.data" not in changed
