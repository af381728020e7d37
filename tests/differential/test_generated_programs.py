from cvm_core.runtime import rope
from cvm_core.vm.dispatch import regions
from tests.differential.compare import disagreements
from tests.differential.generator import generate
from tests.support.node import run_on_node


def test_the_generator_makes_programs_that_run_and_print():
    outputs = run_on_node(generate(seed) for seed in range(20))
    assert not any(line.startswith("uncaught") for lines in outputs for line in lines)
    assert sum(map(len, outputs)) > 200


def test_programs_print_what_node_prints():
    assert list(disagreements(range(30))) == []


def test_pauses_with_a_restore_at_each_change_nothing():
    assert list(disagreements(range(30, 45), pauses=True)) == []


def test_a_restore_between_any_two_blocks_changes_nothing():
    assert list(disagreements(range(45, 50), slice=7)) == []


def test_ropes_and_region_borders_everywhere_change_nothing(monkeypatch):
    monkeypatch.setattr(rope, "MIN_ROPE_LENGTH", 2)
    monkeypatch.setattr(regions, "REGION_SIZE", 11)
    assert list(disagreements(range(50, 60), pauses=True)) == []
