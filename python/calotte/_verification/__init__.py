"""Problems with known answers, which the tests and ``python -m calotte verify`` both run."""

from . import papers, published, solids, standard, triangles
from .case import CASES

__all__ = ["CASES", "papers", "published", "solids", "standard", "triangles"]
