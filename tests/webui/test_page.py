"""The page in a real browser. The app runs in this process, so that tests control its clock."""

import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from firmware_bridge.block import Clock
from onsite.survey.health import SourceHealth
from tests.support import staged
from tests.support.browser import LAPTOP, PHONE, chromium, serving, visit
from webui.app import create_app

PAINTED_PIXELS = """([id, rgb]) => {
  const canvas = document.querySelector(`#${id} canvas`);
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((_, i) => i % 4 === 0 && rgb.every((v, k) => data[i + k] === v)).length;
}"""
BLUE, BAND, RUST = (11, 61, 145), (181, 205, 245), (154, 59, 0)


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def open_page(browser, db, survey, machine):
    """Opens the page, and afterwards checks that it logged no error and stayed on the logger."""
    visits = []
    with ExitStack() as stack:

        def opener(query="", device=PHONE, simulated=False):
            url = stack.enter_context(serving(create_app(db, simulated=simulated)))
            visits.append((url, stack.enter_context(visit(browser, url + query, device))))
            return visits[-1][1].page

        yield opener
    for url, opened in visits:
        assert [error for error in opened.errors if "INTERNET_DISCONNECTED" not in error] == []
        assert all(request.startswith(url) for request in opened.requests)


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")


@pytest.mark.parametrize("device", [PHONE, LAPTOP], ids=["phone", "laptop"])
def test_a_full_result(open_page, survey, device):
    staged.record(survey, "Park", staged.full_result())
    page = open_page(device=device)
    expect(page.locator("#c13, #c25, #c40")).to_have_text(["189.0", "223.4", "254.8"])
    expect(page.locator("#avs-0-30, #site-class")).to_have_text(["255", "D"])
    expect(page.locator("#site-class")).to_be_in_viewport()
    expect(page.locator("#progress")).to_have_text("Recording 1 min 30 s recorded")
    expect(page.locator("#column li").nth(1)).to_contain_text("20 m273m/s± 11 measured± 42 % rule")
    expect(page.locator(":is(#simulated, #stale, #alerts, #withheld):visible")).to_have_count(0)
    for chart, rgb in [("curve", BLUE), ("curve", BAND), ("curve", RUST), ("profile", BLUE)]:
        assert page.evaluate(PAINTED_PIXELS, [chart, list(rgb)]) > 200
    assert not scrolls_sideways(page)


def test_invalid_points_do_not_set_the_scale(open_page):
    curve = {
        "frequency_hz": [0.5, 5, 10, 40],
        "velocity_m_s": [90_000, 300, 200, 5000],
        "valid": [False, True, True, False],
    }
    script = "async (curve) => (await import('/static/curve.js')).extent(curve)"
    extent = open_page().evaluate(script, curve)
    assert 300 < extent["top"] < 450
    assert 0.5 < extent["low"] < 5 < 10 < extent["high"] < 40


def test_it_goes_from_empty_to_waiting_to_numbers_by_itself(open_page, survey):
    page = open_page(simulated=True)
    expect(page.locator("#empty")).to_contain_text("--site NAME", use_inner_text=True)
    expect(page.locator("#simulated")).to_be_visible()

    site = survey.sites.record("Park", staged.LAYOUT)
    staged.beat(survey)
    expect(page.locator("#activity")).to_have_text("Waiting for data")
    expect(page.get_by_text("Waiting for data from all sensors.")).to_have_count(1)
    expect(page.locator("#sensor-list .chip")).to_have_text(["never seen"] * 4)

    staged.send(survey, 0, 90)
    survey.results.save(site, staged.full_result())
    expect(page.locator("#c40")).to_have_text("254.8")
    expect(page.locator("#sensor-list .chip")).to_have_text(["alive"] * 4)
    expect(page.locator("#empty")).to_be_hidden()


def test_a_withheld_value_replaces_its_number_and_gives_its_reason_once(open_page, survey):
    site = staged.record(survey, "Park", staged.full_result())
    page = open_page()
    expect(page.locator("#c40")).to_have_text("254.8")
    survey.results.save(site, staged.partial_result())
    expect(page.locator("#avs-0-30, #site-class, #avs-20-30, #c40")).to_have_text(["—"] * 4)
    expect(page.get_by_text(staged.TOO_SHORT)).to_have_count(1)
    expect(page.locator("#withheld")).to_contain_text(re.compile("C40, AVS 20.*AVS 0.*Site class"))
    expect(page.locator("#warning-list")).to_have_text("S02: 12 s are missing.")


def test_each_failure_is_named_with_the_age_of_the_numbers(open_page, survey, machine):
    site = staged.record(survey, "Park", staged.full_result())
    page = open_page()
    alerts, stale = page.locator("#alerts"), page.locator("#stale")

    machine.uptime_s += 120
    staged.beat(survey, ["analyst"])
    survey.results.save(site, staged.full_result())  # computed just now, from old samples
    expect(alerts).to_contain_text("recorder is not running")
    expect(stale).to_contain_text("These numbers are 2 min")

    staged.beat(survey)
    survey.health.set_sources([SourceHealth(staged.SOURCE, False, "refused")])
    expect(alerts).to_have_text(f"No link to {staged.SOURCE}: refused")

    staged.beat(survey)
    staged.send(survey, 90, 95, ["S00", "S01", "S03"], Clock.DOUBTFUL)
    expect(alerts).to_contain_text("No data from S02.")
    expect(page.locator("#sensor-list li").nth(2)).to_contain_text("silent")
    expect(page.locator("#sensor-list li").nth(0)).to_contain_text("clock doubtful")

    machine.uptime_s += 180
    staged.beat(survey, ["recorder"])
    staged.send(survey, 95, 100)
    expect(alerts).to_contain_text("analyst is not running")
    expect(stale).to_contain_text("These numbers are 3 min")

    survey.health.beat("analyst", "out of memory")
    expect(alerts).to_have_text("Analyst: out of memory")

    staged.beat(survey)
    expect(alerts).to_be_hidden()
    expect(stale).to_be_hidden()


def test_losing_contact_is_said_and_recovered_from(open_page, survey):
    staged.record(survey, "School", staged.partial_result())
    staged.record(survey, "Park", staged.full_result(), start_s=100)
    page = open_page()
    expect(page.locator("#c40")).to_have_text("254.8")

    page.context.set_offline(True)
    expect(page.locator("#alerts")).to_contain_text("No contact with the logger")
    expect(page.locator("#stale")).to_be_visible()
    expect(page.locator("#sensors")).to_be_hidden()
    page.select_option("#picker", "School")
    expect(page.locator("#site")).to_have_text("School")
    expect(page.locator("#c40")).to_be_hidden()  # it was the other site's

    page.context.set_offline(False)
    expect(page.locator("#c40")).to_have_text("—")
    expect(page.locator("#alerts")).to_be_hidden()


def test_sites_can_be_picked_and_their_names_stay_text(open_page, survey):
    odd, long = '<b>益城 "3" a/b', "W" * 100
    staged.record(survey, odd, staged.full_result())
    staged.record(survey, long, start_s=100)
    survey.sites.stop()
    page = open_page()
    expect(page.locator("#site")).to_have_text(long)
    assert not scrolls_sideways(page)
    assert page.locator("#picker").bounding_box()["height"] >= 44

    page.select_option("#picker", odd)
    page.reload()
    expect(page.locator("#c40")).to_have_text("254.8")
    expect(page.locator("#site")).to_have_text(odd)
    expect(page.locator("#activity")).to_have_text("Finished")


def test_a_link_to_an_unknown_site_says_so(open_page, survey):
    staged.record(survey, "Park", staged.full_result())
    page = open_page("?site=Nowhere")
    expect(page.locator("#empty")).to_contain_text("no site named “Nowhere”")
    page.select_option("#picker", "Park")
    expect(page.locator("#c40")).to_have_text("254.8")
