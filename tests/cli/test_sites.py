import json

import pytest
from click.testing import CliRunner

from onsite.cli.main import main
from onsite.survey.store import Survey
from tests.support.processes import run_onsite
from tests.support.surveys import block_at, layout_of

# Zone II of Japan's plane grid starts at 33 N, 131 E. A degree north is 110.904 km there.
NORTH_OF_ORIGIN = (33 + 1000 / 0.9999 / 110_904, 131)


@pytest.fixture
def sites(tmp_path):
    with Survey.open(tmp_path / "survey.db", create=True) as survey:
        for name in ("益城", "=1+1"):
            survey.sites.record(name, layout_of("S1", "S2", "S3"))

    def run(*options, table=None):
        if table:
            (tmp_path / "sites.csv").write_bytes(table.encode("cp932"))
            options += ("--from", str(tmp_path / "sites.csv"))
        return CliRunner().invoke(main, ["sites", "--db", str(tmp_path / "survey.db"), *options])

    return run


def listed(result):
    assert result.exit_code == 0, result.output
    return {site["name"]: site for site in json.loads(result.stdout)["sites"]}


def place(site):
    return site["position"]["latitude_deg"], site["position"]["longitude_deg"]


def test_a_table_sets_positions_and_notes_and_blanks_keep_them(sites):
    table = "地点名;緯度;経度;備考\n益城;32,79;130,82;畑\n'=1+1;;;wet\nelse;1;2;\n"
    assert "no site 'else'" in sites(table=table).stderr
    found = listed(sites("--json", table="name,lat,lon,note\n益城,,,\n"))
    assert (place(found["益城"]), found["益城"]["note"]) == ((32.79, 130.82), "畑")
    assert (found["=1+1"]["position"], found["=1+1"]["note"]) == (None, "wet")
    assert "32.790000" in sites().stdout


@pytest.mark.parametrize(
    ("table", "crs", "expected"),
    [
        ("name,X(北),Y(東)\n益城,1000,0", "EPSG:6670", NORTH_OF_ORIGIN),
        ("name,Easting (km),Northing (km)\n益城,0,1", "epsg:6670", NORTH_OF_ORIGIN),
        ("name,x,y\n益城,500000,0", "32652", (0, 129)),
        ("name,lat,lon\n益城,32°30'36\"S,130°15'W", None, (-32.51, -130.25)),
    ],
)
def test_grids_and_sexagesimal_degrees(sites, table, crs, expected):
    found = listed(sites("--json", *(["--crs", crs] if crs else []), table=table))
    assert place(found["益城"]) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("table", "crs", "cause"),
    [
        ("name,x,y\n益城,1000,0", None, "--crs"),
        ("name,x,y\n益城,1000,0", "EPSG:6670", "X is north"),
        ("name,east,north\n益城,130.8,32.7", "EPSG:6670", "degrees or metres"),
        ("name,east,north\n益城,670000,3630000", "EPSG:6670", "far outside"),
        ("name,east,north\n益城,1,2", "EPSG:1", "not known"),
        ("name,lat,lon\n益城,130,32", None, "swapped"),
        ("name,lat,lon\n益城,1,2\n益城,3,4", None, "listed twice"),
        ("name,lat,lon\nelse,1,2", None, "names no site"),
        ("name,lat,lon,note\n益城,1,2,\n=1+1,3,4," + "x" * 20_000, None, "site '=1+1'"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refused_table_changes_nothing(sites, table, crs, cause):
    result = sites(*(["--crs", crs] if crs else []), table=table)
    assert result.exit_code == 1
    assert cause in result.stderr
    assert not any(site["position"] for site in listed(sites("--json")).values())


def test_names_that_the_locale_cannot_hold_are_escaped(tmp_path, monkeypatch):
    db = tmp_path / "survey.db"
    with Survey.open(db, create=True) as survey:
        survey.sites.record("益城", layout_of("S1", "S2", "S3"))
        survey.blocks.append([block_at(0)])
    monkeypatch.setenv("LC_ALL", "C")
    monkeypatch.setenv("PYTHONUTF8", "0")
    assert "\\u76ca" in run_onsite("sites", "--db", db).stdout
    run_onsite("export", "--db", db, "--format", "mseed", "--out", tmp_path)
    assert (tmp_path / "__" / "layout.csv").exists()
