import json

import pytest
from click.testing import CliRunner

from onsite.cli.main import main
from onsite.survey.store import Survey
from tests.support.planning import stepped_line, store_sites


@pytest.fixture
def run(tmp_path):
    db = tmp_path / "survey.db"
    with Survey.open(db, create=True) as survey:
        store_sites(survey, stepped_line())
    return lambda *options: CliRunner().invoke(main, ["next", "--db", str(db), *options])


def test_the_list_gives_the_way_and_the_reason(run):
    assert "350 m W (270°)\n   AVS 0-10 m changes from 200 to 320" in run("--avs", "0-10").output


def test_candidates_from_a_file_and_a_start(run, tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("name,lat,lon\nschool,32.79,130.8237\npark,32.79,130.8215\n")
    result = run("--candidates", str(path), "--from", "32.789,130.8237", "--json")
    best = json.loads(result.stdout)["next"][0]
    assert (best["name"], best["distance_m"], best["bearing_deg"]) == ("school", 111, 0)


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--from", "130.8,32.7", "swapped"),
        ("--from", "nan,1", "not a place"),
        ("--from", "here", "not a place"),
        ("--avs", "0-40", "Choose from"),
        ("--candidates", "absent.gpx", "no such file"),
    ],
)
def test_bad_options_are_named(run, option, value, cause):
    result = run(option, value)
    assert result.exit_code == 1
    assert cause in result.output
