import json

import pytest
from click.testing import CliRunner

from onsite.cli.main import main


@pytest.fixture
def forward(tmp_path):
    path = tmp_path / "site.model"
    path.write_text("2\n10 1400 120 1700\n0 1900 600 2000\n")
    return lambda *words: CliRunner().invoke(main, ["forward", str(path), *words])


def test_json_is_by_mode_then_frequency_with_null_below_cut_off(forward):
    document = json.loads(forward("--freq", "80,1,4.5", "--modes", "2", "--json").stdout)
    assert document["frequency_hz"] == [80, 1, 4.5]
    assert document["phase_m_s"][0][0] == pytest.approx(0.955 * 120, rel=1e-3)
    for key in ("phase_m_s", "group_m_s", "ellipticity", "response", "sense", "power_share"):
        assert document[key][1][1] is None
    assert document["sense"][0] == ["retrograde", "retrograde", "prograde"]
    assert min(document["ellipticity"][0]) > 0


def test_tables_are_printed_without_json(forward):
    assert "SPAC" in forward("--freq", "1,80", "--radius-m", "0.6").stdout
    assert "cut off" in forward("--freq", "1,80", "--wave", "love", "--modes", "2").stdout


@pytest.mark.parametrize(
    "words",
    ["--freq nan", "--freq 0", "--freq 1,,2", "--freq 1 --modes 101", "--freq 1 --radius-m nan"],
)
def test_bad_options_are_named(forward, words):
    result = forward(*words.split())
    assert result.exit_code
    assert words.split()[-2] in result.stderr
