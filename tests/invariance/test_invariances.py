"""A share of the generated structures. benchmarks/invariance.py runs any number of them."""

import pytest

from .trials import CYCLE, FAMILIES

SEEDS = {"plain": range(CYCLE), "drawn": range(12), "tanks": range(27), "steel": range(10)}


@pytest.mark.parametrize(("family", "seed"), [(n, k) for n, own in SEEDS.items() for k in own])
def test_answers_do_not_depend_on_how_a_structure_is_described(family, seed):
    for trial in FAMILIES[family](seed):
        verdict = trial.run()
        assert not verdict.failed, f"{trial}: {verdict.outcome}: {verdict.detail}"
