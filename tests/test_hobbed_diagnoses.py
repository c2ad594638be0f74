"""One part of benchmarks/hobbing_diagnosis.py's kind: a helical gear with three causes."""

from hobbed_diagnoses import trial


def test_the_largest_cause_is_named_first_and_the_remedies_work():
    found = trial(seed=13, count=2500)
    assert found.named_first
    assert not found.falsely_certain
    assert found.halved
