from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import signal

from firmware_bridge.block import Clock
from onsite.earth.wavefield import graded_dispersion
from tests.support.arrays import (
    MINI,
    as_blocks,
    assert_reads,
    assert_right_or_withheld,
    delayed,
    document_of,
    errors,
    layout_of,
    motion,
    ring,
    warned,
)

TRIANGLE = layout_of([(0, 0), (6.5, 0), (2.2, 5)])
cached_motion = cache(motion)


def spoilt(sensor, spoil, layout=MINI, **field):
    samples = cached_motion(layout, noise=5e-4, **field).copy()
    samples[sensor] = spoil(samples[sensor])
    return document_of(as_blocks(samples, layout), layout)


def report(document, station):
    return next(s for s in document["recordings"][0]["sensors"] if s["station"] == station)


def second_half(spoil):
    return lambda row: np.concatenate([row[:30_000], spoil(row)[30_000:]])


@pytest.mark.parametrize("layout", [MINI, ring(4), ring(1.5, 5), TRIANGLE])
@pytest.mark.parametrize("spread_deg", [360, 120, 20])
def test_healthy_arrays_raise_no_fault(layout, spread_deg):
    document = spoilt(0, lambda row: row, layout, spread_deg=spread_deg, towards_deg=70)
    assert warned(document) <= {("wavefield", None)}
    assert errors(document)["c40"] is not None
    assert_right_or_withheld(document, 0.06)


def test_waves_from_one_side_are_reported_with_their_direction():
    [warning] = spoilt(0, lambda row: row, spread_deg=20, towards_deg=70)["warnings"]
    assert warning["phrase"]["values"]["degrees"] == pytest.approx(250, abs=5)


@pytest.mark.parametrize(
    ("gain", "codes"), [(1.1, {"gain"}), (-1, {"polarity"}), (-0.01, {"gain", "polarity"})]
)
@pytest.mark.parametrize("sensor", [0, 2])
def test_gain_and_polarity_are_reported_and_cost_nothing(sensor, gain, codes):
    station = MINI.stations[sensor]
    document = spoilt(sensor, lambda row: gain * row)
    assert warned(document) == {(code, station) for code in codes}
    assert report(document, station)["gain"] == pytest.approx(gain, rel=0.01)
    assert_reads(document, 0.04)


@pytest.mark.parametrize("delay_s", [0.002, -0.004, 0.035])
@pytest.mark.parametrize("sensor", [0, 3])
def test_a_clock_error_is_pinned_on_its_sensor_and_corrected(sensor, delay_s):
    station = MINI.stations[sensor]
    document = spoilt(sensor, lambda row: delayed(row, delay_s))
    assert warned(document) == {("timing", station)}
    assert report(document, station)["delay_s"] == pytest.approx(delay_s, abs=5e-5)
    assert_reads(document, 0.05)


@pytest.mark.parametrize("layout", [MINI, TRIANGLE])
@pytest.mark.parametrize("seconds", [1, -18])
def test_whole_seconds_are_corrected(layout, seconds):
    document = spoilt(1, lambda row: delayed(row, seconds), layout)
    assert warned(document) == {("timing", "S02")}
    assert f"out by {seconds} s" in document["warnings"][0]["message"]
    assert errors(document)["c40"] == pytest.approx(0, abs=0.04)


def test_a_clock_out_by_part_of_a_second_is_left_out():
    document = spoilt(0, lambda row: delayed(row, 0.4))
    assert warned(document) == {("timing", "S01")}
    assert document["recordings"][0]["stations"] == ["S02", "S03", "S04"]
    assert_reads(document, 0.08)


@pytest.mark.parametrize("delay_s", [0.001, -0.003])
def test_a_clock_error_under_waves_from_one_side_is_withheld(delay_s):
    document = spoilt(1, lambda row: delayed(row, delay_s), spread_deg=15)
    assert ("timing", None) in warned(document)
    assert "clock" in document["readings"]["c40"]["reason"]
    assert document["verdict"]["state"] == "fix"


def test_two_wrong_clocks_are_not_mended_as_one():
    samples = motion(delays_s=[0, 0.006, -0.002, 0])
    document = document_of(as_blocks(samples))
    assert ("timing", None) in warned(document)
    assert set(errors(document).values()) == {None}


@pytest.mark.parametrize(("sensor", "delay_s"), [(0, 0.016), (1, -0.02), (2, 0.03), (0, 0.19)])
def test_waves_from_all_sides_show_a_triangles_wrong_clock(sensor, delay_s):
    document = spoilt(sensor, lambda row: delayed(row, delay_s), TRIANGLE)
    assert warned(document) == {("timing", TRIANGLE.stations[sensor])}
    assert errors(document)["c40"] == pytest.approx(0, abs=0.04)


def test_a_triangle_notices_a_clock_that_passes_for_a_slow_wave():
    document = spoilt(2, lambda row: delayed(row, 0.12), TRIANGLE, spread_deg=120, towards_deg=70)
    assert ("timing", None) in warned(document)
    assert set(errors(document).values()) == {None}


@pytest.mark.parametrize("towards_deg", [0, 50, 115])
def test_a_fan_of_long_waves_is_not_taken_for_a_triangles_clock(towards_deg):
    stiff = graded_dispersion(500, 900, 60)
    samples = motion(TRIANGLE, 200, ground=stiff, spread_deg=100, towards_deg=towards_deg)
    assert warned(document_of(as_blocks(samples, TRIANGLE), TRIANGLE)) <= {("wavefield", None)}


@pytest.mark.parametrize(("layout", "delay_s"), [(MINI, 0.1913), (ring(10), 0.2)])
def test_a_clock_half_a_period_out_is_not_taken_for_a_reversed_sensor(layout, delay_s):
    document = spoilt(2, lambda row: delayed(row, delay_s), layout)
    assert warned(document) == {("timing", "S03")}
    assert_right_or_withheld(document, 0.08)


@pytest.mark.parametrize("share", [0.3, 0.5, 0.6])
@pytest.mark.parametrize("seconds", [130, 170, 240])
def test_a_step_in_a_short_record_does_not_pass_for_a_steady_error(seconds, share):
    samples = cached_motion(MINI, noise=5e-4)[:, : 100 * seconds].copy()
    step = round(100 * seconds * share)
    samples[1, step:] = delayed(samples[1], 0.013)[step:]
    document = document_of(as_blocks(samples))
    assert "timing" in [warning["code"] for warning in document["warnings"]]
    assert_right_or_withheld(document, 0.1)


@pytest.mark.parametrize("delay_s", [0.004, 1.0])
def test_the_span_after_a_clock_steps_is_left_out(delay_s):
    document = spoilt(2, second_half(lambda row: delayed(row, delay_s)))
    assert document["warnings"]
    assert_reads(document, 0.05)


@pytest.mark.parametrize(("layout", "delay_s"), [(MINI, 0.003), (ring(4), 0.03), (TRIANGLE, 0.04)])
def test_a_clock_that_steps_is_named(layout, delay_s):
    document = spoilt(0, second_half(lambda row: delayed(row, delay_s)), layout)
    assert warned(document) == {("timing", "S01")}
    assert errors(document)["c40"] is not None
    assert_right_or_withheld(document, 0.06)


@pytest.mark.parametrize(("spread_deg", "end_s"), [(360, 0.04), (360, 0.004), (20, 0.005)])
@pytest.mark.parametrize("sensor", [0, 2])
def test_a_clock_that_drifts_is_named(sensor, spread_deg, end_s):
    def drifting(row):
        fine, at = signal.resample(row, 16 * len(row)), np.arange(len(row))
        return np.interp(16 * at * (1 + end_s / 600), np.arange(len(fine)), fine)

    document = spoilt(sensor, drifting, spread_deg=spread_deg)
    assert warned(document) - {("wavefield", None)} == {("timing", MINI.stations[sensor])}
    assert errors(document)["c13"] is not None
    assert_right_or_withheld(document, 0.06)


@pytest.mark.parametrize("spread_deg", [20, 120])
@pytest.mark.parametrize("towards_deg", [150, 230, 310])
def test_a_source_that_moves_is_not_taken_for_a_triangles_clock(spread_deg, towards_deg):
    halves = [
        motion(TRIANGLE, 200, spread_deg=spread_deg, towards_deg=d) for d in (30, towards_deg)
    ]
    document = document_of(as_blocks(np.hstack(halves), TRIANGLE), TRIANGLE)
    assert "timing" not in {code for code, _ in warned(document)}


@pytest.mark.parametrize(
    "dead", [lambda row: 0 * row, lambda row: np.random.default_rng(0).normal(0, 3, len(row))]
)
@pytest.mark.parametrize("sensor", [0, 1])
def test_a_dead_sensor_is_left_out(sensor, dead):
    document = spoilt(sensor, dead)
    assert warned(document) == {("dead", MINI.stations[sensor])}
    assert errors(document)["c25"] is not None
    assert_right_or_withheld(document, 0.1)


def test_a_clipped_span_is_left_out():
    document = spoilt(3, second_half(lambda row: np.clip(row, -2000, 2000)))
    assert warned(document) == {("clipped", "S04")}
    assert_reads(document, 0.05)


def test_a_span_with_a_doubtful_clock_is_left_out():
    blocks = as_blocks(motion(), size=10_000)
    blocks[7] = replace(blocks[7], samples=np.roll(blocks[7].samples, 1), clock=Clock.DOUBTFUL)
    document = document_of(blocks)
    assert warned(document) == {("timing", "S02")}
    assert_reads(document, 0.05)


def test_a_noisy_sensor_is_named():
    document = spoilt(1, lambda row: row + 0.1 * motion(seed=5)[0])
    assert warned(document) == {("noise", "S02")}
    assert report(document, "S02")["noise"] == pytest.approx(0.01, rel=0.35)
    assert_right_or_withheld(document, 0.08)


@pytest.mark.parametrize(("sensor", "amplitude"), [(0, 0.9), (2, 0.3)])
def test_a_noisy_sensor_is_left_out_of_a_wider_ring(sensor, amplitude):
    document = spoilt(sensor, lambda row: row + amplitude * np.roll(row, 20_000), ring(4))
    assert warned(document) == {("noise", MINI.stations[sensor])}
    assert errors(document)["c40"] == pytest.approx(0, abs=0.04)


@pytest.mark.parametrize(
    ("order", "words"),
    [([1, 0, 2, 3], "S02 behaves as the centre"), ([0, 1, 1, 3], "same samples")],
)
def test_records_in_the_wrong_place_are_named(order, words):
    document = document_of(as_blocks(cached_motion(MINI, noise=5e-4)[order]))
    assert warned(document) == {("layout", None)}
    assert all(words in reading["reason"] for reading in document["readings"].values())


@pytest.mark.parametrize("corners_hz", [(4.5, 4.59, 4.41, 4.54), (4.5, 4.72, 4.32, 4.5)])
def test_unmatched_geophones_give_no_sure_wrong_reading(corners_hz):
    rows = zip(corners_hz, cached_motion(MINI, noise=5e-4), strict=True)
    samples = [signal.lfilter(*signal.butter(2, hz, "high", fs=100), row) for hz, row in rows]
    document = document_of(as_blocks(samples))
    assert ("response", None) in warned(document)
    assert errors(document)["c13"] == pytest.approx(0, abs=0.04)
    assert_right_or_withheld(document, 0.1)


@pytest.mark.parametrize(
    ("hz", "counts"), [(7.3, [6000] * 4), (25, [20_000] * 4), (8.1, [0, 1500, 0, 0])]
)
def test_a_tone_spoils_only_its_own_bands(hz, counts):
    tone = np.outer(counts, np.sin(2 * np.pi * hz * np.arange(60_000) / 100))
    assert_reads(document_of(as_blocks(cached_motion(MINI, noise=5e-4) + tone)), 0.04)


def test_stiff_ground_asks_for_a_higher_rate_and_not_another_array():
    samples = motion(seconds=200, ground=graded_dispersion(600, 900, 60))
    assert "Record at 200 Hz" in document_of(as_blocks(samples))["readings"]["c13"]["reason"]
