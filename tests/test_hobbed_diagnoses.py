"""A small share of benchmarks/hobbing_diagnosis.py."""

import pytest
from hobbed_diagnoses import trial


@pytest.mark.parametrize("seed", [9, 13])
def test_the_largest_cause_is_named_first_and_its_remedy_works(seed):
    found = trial(seed, count=2500)
    assert found.named_first
    assert not found.falsely_certain
    assert found.halved
