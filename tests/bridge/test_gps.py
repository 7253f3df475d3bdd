import json
from dataclasses import replace
from datetime import UTC, datetime
from functools import reduce
from itertools import islice
from operator import xor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware_bridge.block import NS_PER_S
from firmware_bridge.codecs import gpsd, nmea
from firmware_bridge.emulators.nmea import standing_at
from firmware_bridge.errors import LinkError
from firmware_bridge.fix import ROLLOVER_NS, Fix, Streak
from firmware_bridge.links.gps import open_gps
from tests.support.gps import HERE


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n".encode()


def rmc(hhmmss, ddmmyy, talker="GP", place="4808.9978,N,01135.0800,E", mode="A"):
    return sentence(f"{talker}RMC,{hhmmss},A,{place},0.0,0.0,{ddmmyy},,,{mode}")


def read(data):
    return nmea.NmeaReader().feed(data)


def utc(fix):
    return f"{datetime.fromtimestamp(fix.time_ns // NS_PER_S, UTC):%F %T}"


def trust(fixes):
    return list(map(Streak().trusts, fixes))


def test_the_log_before_the_rollover(shared):
    fixes = read((shared / "formats/nmea/gp-320fw-2019-04-06-overflow.log").read_bytes())
    assert (utc(fixes[0]), utc(fixes[-1])) == ("2019-04-06 23:57:24", "2019-04-06 23:57:43")
    assert trust(fixes) == [False] * 2 + [True] * 18
    assert fixes[0].latitude_deg == pytest.approx(48 + 8.9978 / 60)
    assert (fixes[1].altitude_m, fixes[1].satellites) == (464.4, 4)


def test_the_log_that_falls_back_to_1999(shared):
    fixes = read((shared / "formats/nmea/gp-320fw-2019-04-07-coldboot.log").read_bytes())
    assert (utc(fixes[0]), utc(fixes[-1])) == ("2019-04-07 00:03:45", "2019-04-07 00:04:35")
    assert not any(trust(fixes))


@pytest.mark.parametrize("talker", ["GP", "GN", "GL", "BD", "QZ"])
def test_any_talker_and_the_rollover(talker):
    [fix] = read(rmc("000425.00", "220899", talker))
    assert utc(fix) == "2019-04-07 00:04:25" and fix.has_fix


def test_a_leap_second_keeps_the_trust():
    times = [("235957", "311226"), ("235958", "311226"), ("235959", "311226"), ("235960", "311226")]
    fixes = read(b"".join(rmc(*time) for time in [*times, ("000000", "010127")]))
    assert [fix.is_leap_second for fix in fixes] == [False, False, False, True, False]
    assert trust(fixes) == [False, False, True, True, True]
    assert b"RMC,235960.00" in nmea.encode(fixes[3])
    assert read(rmc("120060", "311226"))[0].time_ns is None


def test_trust_starts_again_after_a_lost_fix_or_a_jump():
    steady = list(islice(standing_at(HERE), 7))
    assert trust([*steady[:3], Fix(), *steady[4:]]) == [0, 0, 1, 0, 0, 0, 1]
    jumped = [replace(fix, time_ns=fix.time_ns + ROLLOVER_NS) for fix in steady[3:]]
    assert trust(steady[:3] + jumped) == [0, 0, 1, 0, 0, 1, 1]
    assert not any(trust([HERE] * 5))


@pytest.mark.parametrize(
    "data",
    [
        rmc("120000", "010125").replace(b"4808", b"4809"),
        rmc("120000", "010125")[:-5] + b"\r\n",
        rmc("120000", "010125", place=",,,"),
        rmc("120000", "010125", place="9908.0,N,01135.0,E"),
        rmc("120000", "010125", mode="E"),
        sentence("GPRMC,120000"),
    ],
)
def test_what_is_not_a_fix(data):
    assert not any(fix.has_fix for fix in read(data))


@given(st.floats(-90, 90), st.floats(-180, 180), st.binary(max_size=400), st.integers(1, 300))
def test_fixes_survive_noise_and_any_split(latitude_deg, longitude_deg, noise, size):
    sent = replace(HERE, latitude_deg=latitude_deg, longitude_deg=longitude_deg)
    data, reader, fixes = (noise + nmea.encode(sent)) * 3, nmea.NmeaReader(), []
    for at in range(0, len(data), size):
        fixes += reader.feed(data[at : at + size])
        assert len(reader.pending) <= nmea.MAX_SENTENCE_BYTES
    assert [(f.time_ns, f.altitude_m, f.satellites) for f in fixes] == [(HERE.time_ns, 12.5, 9)] * 3
    place = fixes[0].latitude_deg, fixes[0].longitude_deg
    assert place == pytest.approx((latitude_deg, longitude_deg), abs=1e-6)


@given(st.lists(st.sampled_from(["", "A", "N", "E", "nan", "-1", "9e99", "120000", "4808.9"])))
def test_nonsense_with_a_right_checksum_raises_nothing(fields):
    data = b"".join(sentence(",".join([kind, *fields])) for kind in ("GPGGA", "GPRMC"))
    assert len(read(data)) <= 1


def test_gpsd_reports_among_rubbish():
    tpv = {"class": "TPV", "mode": 3, "time": "1999-08-22T00:04:25.000Z", "lat": 1, "lon": 2}
    reports = [tpv, tpv | {"mode": 2}, tpv | {"lat": "x", "time": 5}, [1]]
    reader = gpsd.GpsdReader()
    assert not reader.feed(b"[" * 200_000) and len(reader.pending) <= gpsd.MAX_LINE_BYTES
    fixes = reader.feed(b"\n\xff\n" + b"".join(json.dumps(r).encode() + b"\n" for r in reports))
    assert [fix.has_fix for fix in fixes] == [True, False, False]
    assert utc(fixes[0]) == "2019-04-07 00:04:25"


@pytest.mark.parametrize("url", ["/dev/ttyAMA0", "gpsd://", "nmea+serial:///a?baud=x"])
def test_a_bad_url_is_refused(url):
    with pytest.raises(LinkError):
        open_gps(url)
