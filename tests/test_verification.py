"""The cases of ``python -m calotte verify``."""

import pytest
from calotte._verification import CASES


@pytest.mark.parametrize("name", CASES)
def test_case(name):
    checks = list(CASES[name].run())
    assert checks
    assert not [check for check in checks if not check.passes]
