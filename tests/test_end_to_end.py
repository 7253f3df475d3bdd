"""The whole path, through the commands that a user types."""

import json
from urllib.request import urlopen

import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium, visit
from tests.support.processes import Background, free_port, run_onsite, wait_until


def fetch(url):
    with urlopen(url, timeout=30) as response:
        return json.load(response)


def test_a_replayed_real_recording_shows_the_numbers_of_analyse(shared, tmp_path):
    folder = shared / "field/osk002/1m"
    files, layout = sorted(folder.glob("*.acc")), folder / "layout.csv"
    analysed = run_onsite("analyse", *files, "--layout", layout, "--rate", 100, "--json")
    expected = json.loads(analysed.stdout)
    source, port = f"seedlink://127.0.0.1:{free_port()}", free_port()
    site = ("--site", "osaka", "--layout", layout)
    with (
        chromium() as browser,
        Background("replay", *files, "--rate", 100, "--to", source, "--speed", 120),
        Background(
            "run", "--db", tmp_path / "s.db", "--source", source, "--port", port, *site
        ) as run,
    ):
        run.wait_for_output("The page is at")
        url = f"http://127.0.0.1:{port}"
        with visit(browser, url) as opened:
            wait_until(
                lambda: fetch(f"{url}/api/sites/osaka")["recordings"] == expected["recordings"], 120
            )
            live = fetch(f"{url}/api/sites/osaka")
            assert live["seconds"] == pytest.approx(1200, abs=1)
            for name, reading in expected["readings"].items():
                assert live["readings"][name]["value"] == pytest.approx(reading["value"], rel=1e-4)
                shown = opened.page.locator(f"#{name}")
                expect(shown).to_contain_text(str(int(round(reading["value"], 1))))
                wait_until(
                    lambda s=shown, r=reading: abs(float(s.inner_text()) - r["value"]) < 0.06
                )
            assert opened.errors == []
