"""Problems with known answers, which the tests and ``python -m calotte verify`` both run."""

from . import solids
from .case import CASES

__all__ = ["CASES", "solids"]
