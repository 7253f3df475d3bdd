import numpy as np
import pytest

from onsite.array.geometry import find_rings, line_pairs
from onsite.earth.wavefield import graded_dispersion
from tests.support.arrays import (
    MINI,
    as_blocks,
    assert_reads,
    assert_right_or_withheld,
    document_of,
    errors,
    layout_of,
    motion,
    ring,
    true_readings,
    warned,
)

LINE = layout_of([(3 * i, 2.6 * i) for i in range(6)])
SKEWED = layout_of([(0, 0), (6.6, 0), (2.4, 4.4)])
BOTH = layout_of([*MINI.positions_m, (3, 1), (9, 1.5), (5.5, 6)])


def analysed(layout, method="auto", **field):
    blocks = as_blocks(motion(layout, noise=1e-3, **field), layout)
    return document_of(blocks, layout, method=method)


def test_rings_are_found_within_a_larger_layout():
    found = [(r.centre, sorted(r.sensors)) for r in find_rings(BOTH.positions_m)]
    assert found == [(0, [1, 2, 3]), (None, [4, 5, 6])]
    nested = np.vstack([ring(1).positions_m, -ring(5, centre=False).positions_m])
    assert [r.radius_m for r in find_rings(nested)] == pytest.approx([1, 5])


def test_a_line_gives_triples_at_each_spacing():
    pairs = line_pairs(LINE.positions_m)
    assert [set(np.abs(np.diff(each)).ravel()) for each in pairs] == [{1}, {2}]


@pytest.mark.parametrize(
    ("layout", "method", "used"),
    [
        (layout_of([(0, 0), (3.4, 0), (1.2, 2.4)]), "cca", "cca"),
        (layout_of([(0, 1), (0.7, 0.7), (0.5, -0.87), (-1, 0)]), "cca", "cca"),
        (layout_of([(0.05, 0.04), (0, 0.65), (0.5, -0.3), (-0.55, -0.25)]), "nc-cca", "nc-cca"),
        (ring(4), "spac", "spac"),
        (MINI, "auto", "nc-cca + spac"),
        (BOTH, "auto", "nc-cca + cca + spac"),
        (layout_of([(0, 0), (1.5, 0), (3, 0), (0, 1.5), (0, 3)]), "auto", "cca"),
    ],
)
@pytest.mark.parametrize("spread_deg", [360, 90])
def test_uneven_layouts_read_true_and_name_their_method(layout, method, used, spread_deg):
    document = analysed(layout, method, spread_deg=spread_deg, towards_deg=25)
    assert used in document["recordings"][0]["method"]
    assert_reads(document, 0.06)


@pytest.mark.parametrize("method", ["auto", "spac"])
def test_a_line_reads_true_under_even_waves_and_says_what_it_assumes(method):
    document = analysed(LINE, method, waves=400, seconds=300)
    assert_reads(document, 0.08)
    assert warned(document) == {("wavefield", None)}


@pytest.mark.parametrize("seed", range(6))
def test_a_line_reads_true_under_a_few_dozen_waves_on_steep_ground(seed):
    steep = graded_dispersion(110, 700, 50)
    document = analysed(LINE, seed=seed, ground=steep, seconds=400)
    assert_reads(document, 0.04, true_readings(steep))


@pytest.mark.parametrize(
    ("method", "spread_deg", "towards_deg"),
    [("auto", 40, 0), ("auto", 100, 139), ("espac", 60, 139)],
)
def test_a_line_withholds_under_waves_from_one_side(method, spread_deg, towards_deg):
    document = analysed(LINE, method, spread_deg=spread_deg, towards_deg=towards_deg)
    assert set(errors(document).values()) == {None}
    assert "one side" in document["readings"]["c25"]["reason"]


@pytest.mark.parametrize("seed", range(8))
def test_a_skewed_triangle_reaches_13_m_under_waves_from_all_sides(seed):
    assert_reads(analysed(SKEWED, seed=seed, seconds=400), 0.06)


def test_footsteps_do_not_pass_for_short_waves_on_a_triangle():
    samples, rng, time_s = motion(SKEWED), np.random.default_rng(0), np.arange(100) / 100
    for at in rng.integers(0, 59_900, 150):
        step = np.exp(-time_s / 0.3) * np.sin(2 * np.pi * rng.uniform(8, 14) * time_s)
        samples[rng.integers(3), at : at + 100] += 10 * samples[0, :500].std() * step
    assert_reads(document_of(as_blocks(samples, SKEWED), SKEWED), 0.04)


@pytest.mark.parametrize("towards_deg", range(0, 180, 30))
def test_a_flat_triangle_under_one_wave_is_right_or_withheld(towards_deg):
    flat = layout_of([(0, 0), (-3.5, 2), (3.5, 2)])
    assert_right_or_withheld(analysed(flat, spread_deg=15, towards_deg=towards_deg, waves=10), 0.12)


@pytest.mark.parametrize(
    ("layout", "method", "words"),
    [
        (LINE, "cca", "circle"),
        (ring(2, centre=False), "nc-cca", "inside a ring"),
        (ring(2, centre=False), "spac", "inside a ring"),
        (LINE, "fk", "not in a line"),
        (layout_of([(0, 0)] * 3), "auto", "one place"),
    ],
)
def test_a_method_that_does_not_suit_the_layout_says_so(layout, method, words):
    assert words in analysed(layout, method, seconds=100, waves=5)["readings"]["c13"]["reason"]
