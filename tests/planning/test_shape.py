import numpy as np
import pytest

from onsite.planning.geodesy import Place, Plane, course
from onsite.planning.plan import make_plan
from tests.support.planning import MASHIKI, site_at, stepped_line


def test_course_matches_the_published_line_from_flinders_peak_to_buninyong():
    start, end = Place(-37.95103342, 144.42486789), Place(-37.65282114, 143.92649554)
    assert course(start, end) == pytest.approx((54972.271, 306.86816), abs=2e-3)


@pytest.mark.parametrize("origin", [(-16.8, 179.997), (64.1, -21.9), (0, -0.003), (-89.99, 10)])
def test_the_plan_is_the_same_anywhere_on_earth(origin):
    plane = Plane(Place(*origin))
    plan = make_plan(stepped_line(plane))
    assert list(plan.along_m.values()) == pytest.approx(range(0, 800, 100), abs=0.01)
    assert course(plan.suggestions[0].place, plane.place((350, 0)))[0] < 0.01


def test_a_bent_line_is_followed_whatever_the_order_and_the_gps_scatter():
    random = np.random.default_rng(1)
    along_m = [0, *random.permutation(np.arange(100, 1100, 100))]
    path = [random.normal((min(s, 500), max(s - 500, 0)), 2) for s in along_m]
    plan = make_plan([site_at(*xy) for xy in path])
    assert len(plan.line) == 3
    assert list(plan.along_m.values()) == pytest.approx(along_m, abs=12)


@pytest.mark.parametrize(
    "places",
    [
        [(0, 0), (100, 0), (50, 80)],
        [(x, y) for x in range(0, 400, 100) for y in range(0, 400, 100)],
        [(x, y) for x in range(0, 600, 100) for y in (0, 100)],
        np.random.default_rng(2).random((30, 2)) * 500,
    ],
)
def test_an_area_has_no_section(places):
    plan = make_plan([site_at(*xy) for xy in places])
    assert (plan.shape, plan.section) == ("area", None)


def test_the_crews_line_takes_only_the_sites_beside_it():
    grid = [site_at(x, y) for x in (0, 100, 200) for y in (0, 100, 200)]
    plan = make_plan(grid, crew_line=[MASHIKI.place((200, 100)), MASHIKI.place((0, 100))])
    assert plan.along_m == pytest.approx({"S200/100": 0, "S100/100": 100, "S0/100": 200}, abs=0.01)


def test_a_mistyped_position_takes_no_part():
    stray = site_at(0, 111_000)
    assert make_plan([*stepped_line(), stray]).along_m.keys() == {s.name for s in stepped_line()}
