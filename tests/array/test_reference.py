import numpy as np
import pytest

from tests.support.arrays import OSAKA_TRUTH, assert_reads, document_of, reference, reference_truth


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
