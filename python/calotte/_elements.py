"""Shell theories and their elements."""

from dataclasses import dataclass

from . import _checks
from ._checks import Data


@dataclass(frozen=True)
class Element:
    """A complete Hermite quadrilateral with vector interpolation."""

    degree: int = 5

    def __post_init__(self) -> None:
        if _checks.integer("degree", self.degree, 1) not in (3, 5):
            raise _checks.wrong("degree", self.degree, "3 or 5")

    def _data(self) -> Data:
        return {"theory": type(self).__name__.lower(), "degree": int(self.degree)}


@dataclass(frozen=True)
class Kirchhoff(Element):
    """The thin shell, with Sanders' and Koiter's bending strain. This is the default.

    `degree` is 5 for the biquintic element, or 3 for the bicubic, which needs about three times as
    many divisions each way.
    """


@dataclass(frozen=True)
class Timoshenko(Element):
    """The shell with transverse shear, for thick walls and sandwiches. It does not lock.

    The rotation of the wall's normals is measured from the normal of the deformed surface.
    `degree` is 5 or 3.
    """
