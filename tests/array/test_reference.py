import numpy as np
import pytest

from tests.support.arrays import (
    OSAKA_TRUTH,
    assert_reads,
    document_of,
    reference,
    reference_truth,
    warned,
)


def test_the_real_miniature_array_reads_true_and_its_collapse_is_invalid(shared):
    document = document_of(*reference(shared / "field/osk002/1m"))
    assert_reads(document, 0.1, OSAKA_TRUTH)
    frequency_hz, valid = (np.array(document["curve"][key]) for key in ("frequency_hz", "valid"))
    assert (frequency_hz < 3).sum() > 5
    assert not valid[frequency_hz < 3].any()
    assert valid[(frequency_hz > 4.5) & (frequency_hz < 25)].all()


@pytest.mark.parametrize("name", ["clean", "one-way", "footsteps", "offset-starts", "noisy"])
def test_synthetic_miniature_arrays_read_true(shared, name):
    folder = shared / f"synthetic/mini-{name}"
    assert_reads(document_of(*reference(folder)), 0.06, reference_truth(folder))


def test_a_hopeless_record_reads_nothing_and_says_why(shared):
    document = document_of(*reference(shared / "synthetic/mini-hopeless"))
    for estimate in [*document["readings"].values(), *document["avs"].values()]:
        assert estimate["value"] is None
        assert "noise" in estimate["reason"].lower()


@pytest.mark.parametrize(
    ("name", "tolerance", "expected"),
    [
        ("triangle", 0.06, set()),
        ("line", 0.08, {("wavefield", None)}),
        ("mini-gains", 0.06, {("gain", "S02"), ("gain", "S03")}),
        ("mini-clock-fault", 0.06, {("timing", "S03")}),
        ("mini-reversed", 0.06, {("polarity", "S02")}),
    ],
)
def test_other_layouts_and_faulty_sensors_read_true(shared, name, tolerance, expected):
    folder = shared / "synthetic" / name
    document = document_of(*reference(folder))
    assert_reads(document, tolerance, reference_truth(folder))
    assert warned(document) == expected


@pytest.mark.parametrize(
    "name",
    [
        f"synthetic/mini-{name}"
        for name in ("clean", "one-way", "footsteps", "offset-starts", "noisy")
    ]
    + ["field/osk002/1m", "field/osk002/10m", "field/wghs-c50"],
)
def test_healthy_recordings_raise_no_fault(shared, name):
    assert warned(document_of(*reference(shared / name))) <= {("wavefield", None)}


@pytest.mark.parametrize(("method", "lowest_hz"), [("auto", 3), ("espac", 3), ("fk", 4)])
def test_the_wide_real_array_matches_its_authors_curve(shared, method, lowest_hz):
    folder = shared / "field/wghs-c50"
    curve = document_of(*reference(folder), method=method)["curve"]
    frequency_hz, slowness_s_m, _ = np.loadtxt(folder / "nz_wghs_rayleigh_0.txt").T
    at_hz = np.arange(lowest_hz, 8.1, 0.25)
    assert np.interp(at_hz, curve["frequency_hz"], curve["valid"]).min() == 1
    np.testing.assert_allclose(
        np.interp(at_hz, curve["frequency_hz"], curve["velocity_m_s"]),
        np.interp(at_hz, frequency_hz, 1 / slowness_s_m),
        rtol=0.1,
    )
