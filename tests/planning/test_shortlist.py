from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.next_site import compare
from onsite.planning.geodesy import course
from onsite.planning.plan import make_plan
from tests.support.planning import MASHIKI, candidate_at, site_at, stepped_line


def advice(sites, **options):
    found = make_plan(sites, **options).suggestions
    return [(s.kind, *MASHIKI.project([s.place])[0].round().tolist()) for s in found]


def test_a_steep_change_comes_first_and_says_why():
    assert advice(stepped_line())[0] == ("steep", 350, 0)
    reason = str(make_plan(stepped_line()).suggestions[0].phrase)
    assert "from 200 to 320 m/s in the 100 m between S300/0 and S400/0" in reason


@pytest.mark.parametrize(("sigma", "first"), [(0.02, ("steep", 50, 0)), (0.08, ("gap", 175, 0))])
def test_a_change_counts_only_beyond_what_the_sigmas_explain(sigma, first):
    sites = [site_at(x, 0, vs, sigma=sigma) for x, vs in ((0, 200), (100, 250), (250, 250))]
    assert advice(sites)[0] == first


def test_over_an_area_the_list_follows_the_boundary():
    grid = [(x, y) for x in range(0, 600, 100) for y in range(0, 600, 100)]
    found = advice([site_at(x, y, 180 if x < 250 else 300) for x, y in grid])
    assert [(kind, x) for kind, x, _ in found] == [("steep", 250)] * 5
    assert np.diff(sorted(y for *_, y in found)).min() >= 50


def test_a_hole_in_an_area_is_found():
    grid = [(x, y) for x in range(0, 500, 100) for y in range(0, 500, 100)]
    assert advice([site_at(*xy) for xy in grid if xy != (200, 200)])[0] == ("gap", 200, 200)


@pytest.mark.parametrize("doubt", [{"vs_m_s": None}, {"sigma": 0.2}, {"state": "fix"}])
def test_a_doubtful_site_is_repeated_until_it_is_settled(doubt):
    sites = [site_at(0), site_at(100, **doubt), site_at(200)]
    assert advice(sites)[0] == ("repeat", 100, 0)
    assert all(kind == "gap" for kind, *_ in advice([*sites, site_at(101)]))
    assert ("repeat", 100, 0) not in advice(sites, struck=[sites[1].place])


def test_a_lone_odd_value_is_tested_from_both_sides_and_repeated():
    found = advice([site_at(x, 0, 160 if x == 200 else 260) for x in range(0, 500, 100)])
    assert set(found[:3]) == {("steep", 150, 0), ("steep", 250, 0), ("repeat", 200, 0)}


def test_a_struck_place_gives_way_to_one_beside_it():
    kind, x_m, _ = advice(stepped_line(), struck=[MASHIKI.place((350, 0))])[0]
    assert kind == "steep"
    assert 15 < abs(x_m - 350) < 40


def test_a_site_being_recorded_answers_the_need():
    found = advice([*stepped_line(), site_at(345, 0, None, is_recording=True)])
    assert all(abs(x_m - 345) > 50 for _, x_m, _ in found)


def test_candidates_are_chosen_until_none_is_left():
    places = {"done": (105, 4), "near": (340, 10), "far": (620, 0), "S0/0": (-80, 0)}
    candidates = [candidate_at(name, *xy) for name, xy in places.items()]
    plan = make_plan(stepped_line(), candidates=candidates)
    assert [(s.kind, s.name) for s in plan.suggestions] == [("steep", "near"), ("gap", "far")]
    assert advice(stepped_line(), candidates=candidates, struck=[candidates[1]]) == [
        ("gap", 620, 0)
    ]
    assert advice(stepped_line(), candidates=candidates[:1]) == advice(stepped_line())


def test_the_start_of_a_survey():
    assert advice([]) == []
    ends = [MASHIKI.place((0, 0)), MASHIKI.place((800, 0))]
    assert [x_m for _, x_m, _ in advice([], crew_line=ends)][:3] == [0, 800, 400]
    candidates = [candidate_at(str(x_m), x_m) for x_m in range(0, 500, 100)]
    assert [x_m for _, x_m, _ in advice([], candidates=candidates)][:3] == [0, 400, 200]
    assert [np.hypot(x, y) for _, x, y in advice([site_at(0), site_at(0, name="B")])] == [100] * 4
    assert advice([site_at(0), site_at(200)])[0] == ("gap", 100, 0)


PLACES = st.tuples(*[st.sampled_from([0, 1, 4, 20, 50, 100, 400])] * 2)


@given(
    st.lists(st.tuples(PLACES, st.sampled_from([None, 150, 400])), max_size=9),
    st.lists(PLACES, max_size=3),
    st.lists(PLACES, max_size=3),
    st.none() | st.lists(PLACES, min_size=2, max_size=4),
)
def test_advice_is_apart_and_avoids_strikes_and_the_recording(measured, struck, planned, line):
    sites = [
        site_at(*xy, vs, name=str(i), is_recording=i == 0) for i, (xy, vs) in enumerate(measured)
    ]
    barred = [MASHIKI.place(xy) for xy in struck]
    plan = make_plan(
        sites,
        struck=barred,
        candidates=[candidate_at(f"C{xy}", *xy) for xy in planned],
        crew_line=line and [MASHIKI.place(xy) for xy in line],
    )
    places = [each.place for each in plan.suggestions]
    barred += [site.place for site in sites[:1]]
    pairs = [*combinations(places, 2), *((a, b) for a in places for b in barred)]
    assert all(course(*pair)[0] > 2.99 for pair in pairs)


def test_suggested_sites_sharpen_an_abrupt_section():
    even, suggested = np.sqrt(np.mean(compare(True, 10, seed=7) ** 2, axis=(0, 2)))
    assert suggested < 0.85 * even
