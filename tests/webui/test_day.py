"""A crew's day on a phone, against a real `onsite run` and emulated sensors."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from firmware_bridge.address import Address
from firmware_bridge.block import NS_PER_S
from firmware_bridge.emulators.seedlink.live import LiveServer
from onsite.array.presets import preset_layout
from onsite.earth.wavefield import graded_dispersion
from tests.support.arrays import GROUND, MINI, as_blocks, motion, true_readings
from tests.support.browser import assert_clean, assert_fits, chromium, press, visit
from tests.support.processes import Background, free_port

ODD = '<b>益城 "3"'
SOFT = graded_dispersion(90, 300, 60)
# A recording starts by the wall clock, which runs on while these sensors wait, so it loses some.
SECONDS = 655


class Field:
    """Sensors that send a whole recording at once, when the test sets them out."""

    def __init__(self):
        self._elapsed_s = 0
        self.server = LiveServer(Address("127.0.0.1", 0, {}), self._blocks(MINI, 20))

    def shake(self, layout, **conditions):
        self.server.feed(self._blocks(layout, SECONDS, **conditions))

    def _blocks(self, layout, seconds, **conditions):
        blocks = as_blocks(motion(layout, seconds, **conditions), layout)
        late_ns, self._elapsed_s = self._elapsed_s * NS_PER_S, self._elapsed_s + seconds
        return [replace(block, start_ns=block.start_ns + late_ns) for block in blocks]


@pytest.fixture
def logger(db):
    field, port = Field(), free_port()
    with (
        field.server as server,
        Background("run", "--db", db, "--source", server.url, "--port", port) as run,
    ):
        run.wait_for_output("The page is at")
        yield field, f"http://127.0.0.1:{port}/"


def test_a_whole_day(logger):
    field, url = logger
    with chromium() as browser, visit(browser, url) as opened:
        page = opened.page
        expect(page.locator("#site")).to_have_text("No site yet")
        expect(page.locator("#sensor-list li")).to_have_count(4)
        assert_fits(page)
        first_site_needs_a_triangle(page, field)
        second_site_is_entered_wrongly_and_corrected(page, field)
        survey_shows_both(page)
        suggested_site_is_measured(page, field)
        expect(page.locator("b", has_text=re.compile("^益城"))).to_have_count(0)
        assert_clean(opened, url)


def first_site_needs_a_triangle(page, field):
    new_site(page, ODD, "130.8100")
    field.shake(MINI, noise=0.025)
    expect_verdict(page, "Add an array", arrays=1)
    expect(page.locator("#avs-0-30")).to_have_text("—")
    expect(page.locator("#sensor-list .trace")).to_have_count(4)
    side_m = re.search(r"triangle\D+([\d.]+)\sm", page.inner_text("#verdict"))[1]
    stop(page)

    press(page, "Add array")
    expect(page.locator("dialog h2")).to_contain_text(ODD)
    expect(page.get_by_label("Side (m)")).to_have_value(side_m)
    expect(page.locator(".drawing .length")).to_have_text([f"{side_m} m"] * 3)
    start(page, ODD)
    field.shake(preset_layout("triangle", MINI.stations[:3], float(side_m)), noise=0.025, seed=1)
    expect_verdict(page, "✓ Done", arrays=2)
    expect(page.locator("#array-key li")).to_have_count(2)
    expect_avs(page, GROUND)

    press(page, "Note")
    page.locator("textarea").fill(f"{ODD}\n砂利")
    save(page)
    expect(page.locator("#site-facts")).to_contain_text(f"{ODD} 砂利")
    stop(page)


def second_site_is_entered_wrongly_and_corrected(page, field):
    new_site(page, "Typo", "130.8140", radius_m="0.9")
    field.shake(MINI, ground=SOFT, seed=2)
    expect_verdict(page, "✓ Done", arrays=1)
    stop(page)

    press(page, "Name and position")
    page.get_by_label("Site name").fill("Park")
    page.get_by_label("Longitude").fill("130.8130")
    save(page)
    expect(page.locator("#site-facts")).to_contain_text("32.79000, 130.81300")
    expect(page.locator("#site")).to_have_text("Park")

    wrong = page.inner_text("#avs-0-30")
    press(page, "Correct layout")
    page.get_by_label("Radius (m)").fill("0.6")
    save(page)
    expect(page.locator("#avs-0-30")).to_have_text(re.compile(rf"^(?!{wrong})\d+$"))
    expect_avs(page, SOFT)

    for thing, title in (("site", "Set aside"), ("array", "No data")):
        press(page, f"Set {thing} aside")
        expect_verdict(page, title)
        press(page, f"Use {thing} again")
        expect_verdict(page, "✓ Site complete")


def survey_shows_both(page):
    page.click("#tab-survey")
    expect(page.locator("#survey-panel tbody u")).to_have_text(["Park", ODD])
    expect(page.locator("#survey-panel")).to_contain_text("S-wave section")
    assert_fits(page)
    page.locator("#survey-panel tbody u").last.click()
    expect(page.locator("#site")).to_have_text(ODD)
    expect(page).to_have_title(f"{ODD} · onsite")


def suggested_site_is_measured(page, field):
    page.click("#tab-next")
    expect(page.get_by_role("button", name="Measure here").first).to_be_visible()
    assert_fits(page)
    press(page, "Measure here")
    assert 130.81 < float(page.get_by_label("Longitude").input_value()) < 130.813
    start(page, page.get_by_label("Site name").input_value())
    field.shake(MINI, seed=3)
    expect_verdict(page, "✓ Done", arrays=1)
    stop(page)
    page.click("#tab-survey")
    expect(page.locator("#survey-panel tbody tr")).to_have_count(3)


def new_site(page, name, longitude_deg, radius_m="0.6"):
    press(page, "New site")
    page.get_by_label("Site name").fill(name)
    press(page, "Type it")
    page.get_by_label("Latitude").fill("32.79")
    page.get_by_label("Longitude").fill(longitude_deg)
    press(page, "Miniature")
    page.get_by_label("Radius (m)").fill(radius_m)
    expect(page.locator(".drawing")).to_contain_text(f"{radius_m} m")
    start(page, name)


def start(page, name):
    assert_fits(page)
    press(page, "Start recording")
    expect(page.locator("#actions")).to_contain_text("Stop recording")
    expect(page.locator("#site")).to_have_text(name)


def stop(page):
    press(page, "Stop recording")
    expect(page.locator("#activity")).to_have_text("Finished")


def save(page):
    assert_fits(page)
    press(page, "Save")
    expect(page.locator("dialog")).to_have_count(0)


def expect_verdict(page, title, arrays=0):
    """Waits first until the analysis covers the ten minutes of each of so many `arrays`."""
    expect(page.locator("#provenance")).to_have_text(re.compile("on 10 min.*" * arrays + ".*"))
    expect(page.locator("#verdict-title")).to_have_text(title)
    assert_fits(page)


def expect_avs(page, ground):
    shown = float(page.inner_text("#avs-0-30"))
    assert shown == pytest.approx(true_readings(ground)["c40"], rel=0.08)
