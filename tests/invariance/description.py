"""One way to describe a structure to Calotte. The default is the structure's own."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .structure import Place


class Chart(NamedTuple):
    """How a part's u and v follow from s and t: each is stretched, or reversed by its sign.

    On a mesh, the signs and `swap` choose the normal, and `numbering` seeds the order of the nodes.
    """

    stretch: tuple = (1, 1)
    swap: bool = False
    numbering: int = 0

    @property
    def hand(self):
        """1 if u x v lies along s x t, or else -1."""
        return int(np.sign(np.prod(self.stretch))) * (-1 if self.swap else 1)

    def arrange(self, pair):
        """From the order s, t to the order u, v, or back."""
        return tuple(pair)[:: -1 if self.swap else 1]


@dataclass(frozen=True)
class Description:
    # The structure's point x is at metre * (turn @ x + shift). `turn` may be a reflection.
    turn: np.ndarray = field(default_factory=lambda: np.eye(3))
    shift: tuple = (0, 0, 0)
    # How many of the model's units make 1 m and 1 N.
    metre: float = 1.0
    newton: float = 1.0
    # By the names of parts.
    charts: dict = field(default_factory=dict)
    kinds: dict = field(default_factory=dict)
    # The seed that shuffles the calls, or None.
    order: int | None = None
    # Rigid joints are made in "pairs", or "together" where several parts meet, or by join_all()
    # with "hinges first" or "hinges last".
    joining: str = "pairs"
    # A line where a part is cut in two and joined again.
    cut: Place | None = None
    # A line that gets a load of zero. The break that this makes in curved elements leaves them
    # just as smooth as a joint would.
    crease: Place | None = None
    # A part, and the s and t of the centre of a circle on it. That is a patch under no load, which
    # only cuts the part into blocks, or else a hole with a rib round it.
    circle: tuple = ()
    is_open: bool = False
    # Whether a sector is built with all its mirror images, in place of its planes of symmetry.
    whole: bool = False
    # Whether the whole also has a sideways weight, which differs from one sector to the next.
    sway: bool = False
    # Whether it is solved in one piece, even if it repeats round an axis.
    one_piece: bool = False
    # The kinds of feature that come in a later stage.
    staged: tuple = ()
    # Whether its materials creep, and its tendons relax.
    creeps: bool = False
    # Each cell is divided this many times each way.
    refinement: int = 1
