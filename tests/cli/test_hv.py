import json

import numpy as np
import obspy
import pytest
from click.testing import CliRunner

from onsite.cli.main import main
from tests.support.resonance import components, shaken


def run(*arguments):
    return CliRunner().invoke(main, ["hv", *map(str, arguments)], catch_exceptions=False)


def write(folder, rows=None, **options):
    paths = []
    for block in components(shaken() if rows is None else rows, size=10**6, **options):
        header = {"station": block.channel.station, "channel": block.channel.code}
        header |= {"sampling_rate": block.rate_hz, "starttime": block.start_ns / 1e9}
        paths.append(folder / f"{block.channel}.mseed")
        obspy.Trace(block.samples, header).write(str(paths[-1]), "MSEED")
    return paths


def test_matches_geopsy(shared):
    folder = shared / "field" / "hv-stn11"
    found = json.loads(run(folder / "UT.STN11.A2_C50.miniseed", "--json").stdout)
    geopsy = np.loadtxt(folder / "UT_STN11_c050.hv")
    hz = np.array(found["frequency_hz"])
    errors = np.abs(found["ratio"] / np.interp(hz, geopsy[:, 0], geopsy[:, 1]) - 1)
    assert np.median(errors[(hz >= 0.5) & (hz <= 20)]) < 0.02
    assert found["f0_hz"] == pytest.approx(0.7076, rel=0.03)
    assert found["f0_sigma_hz"] == pytest.approx(0.120, rel=0.1)
    assert found["peak"] == pytest.approx(4.337, rel=0.02)


@pytest.mark.parametrize(("ratio", "said"), [(None, "trough_below"), (lambda hz: 1, "withheld")])
def test_prints_and_plots(tmp_path, ratio, said):
    paths = write(tmp_path, shaken(ratio))
    result = run(*paths[::-1], "--window-s", 30, "--plot", tmp_path / "hv.png")
    assert "20 of 20 windows of 30 s" in result.stdout and said in result.stdout
    assert (tmp_path / "hv.png").read_bytes().startswith(b"\x89PNG")


def test_settings_can_be_set(tmp_path):
    found = json.loads(run(*write(tmp_path), "--set", "hv_max_frequency_hz=10", "--json").stdout)
    assert found["frequency_hz"][-1] == 10


def test_one_of_several_stations_must_be_chosen(tmp_path):
    paths = write(tmp_path) + write(tmp_path, station="S02")
    assert "--station from S01, S02" in run(*paths).stderr
    assert "no samples of S9" in run(*paths, "--station", "S9").stderr
    assert json.loads(run(*paths, "--station", "s02", "--json").stdout)["station"] == "S02"


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"letters": "Z"}, "both horizontals"),
        ({"letters": "NE"}, "the vertical"),
        ({"letters": "Z1"}, "the horizontal 2"),
        ({"late_s": (0, 0, 9000)}, "do not overlap"),
        ({"rows": shaken(seconds=50)}, "no unbroken window of 60 s"),
        ({"rows": shaken() * np.int32([[1], [0], [1]])}, "S01 HHN shows no motion"),
        ({"rate_hz": 0.5}, "too little of the H/V band"),
    ],
)
def test_says_what_is_wrong(tmp_path, options, said):
    paths = write(tmp_path, **options)
    result = run(*paths, "--json")
    assert (result.exit_code, result.stdout) == (1, "")
    assert said in result.stderr and paths[0].name in result.stderr


@pytest.mark.parametrize("window_s", ["0", "nan", "1e9"])
def test_refuses_impossible_windows(tmp_path, window_s):
    assert "from 2 to 1200" in run(tmp_path / "a.mseed", "--window-s", window_s).stderr
