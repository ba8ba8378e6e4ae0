"""Finite-element analysis of shells.

Units are any consistent set, and angles are in radians. On a surface ``R(u, v)``, direction 1
follows ``dR/du``, the normal follows ``dR/du x dR/dv``, and direction 2 is normal x 1. The "top"
face is the one that the normal points to. Tension is positive, positive pressure pushes along the
normal, and a positive moment stretches the top.
"""

import importlib as _importlib
import typing as _typing

from ._accuracy.singular import Singularity
from ._analysis import set_threads, static
from ._cases import Case
from ._elements import Kirchhoff, Ring, Solid, Timoshenko, Triangle
from ._envelope import Envelope
from ._errors import CalotteError, CalotteWarning, ConvergenceError, MechanismError, ModelError
from ._materials import Elastic, Orthotropic
from ._meshes.mesh import Mesh
from ._meshes.places import MeshPart
from ._model import Model
from ._places import Part, Place, Rib
from ._results import Result, Results
from ._sample import Linearised, RibSample, Sample, Stress, TendonSample
from ._sections import Layer, Section
from ._shapes import (
    Cone,
    Cylinder,
    Disc,
    Ellipsoid,
    EllipticCone,
    EllipticCylinder,
    Extrusion,
    Hypar,
    Plate,
    Revolution,
    Sphere,
    Torus,
)
from ._surface import Surface
from ._table import Table
from ._tendons import Tendon

if _typing.TYPE_CHECKING:
    from ._assembly import Assembly, assemble, element_stiffness
    from ._creep.analyses import creep, critical_time, long_term_buckling
    from ._creep.codes import Eurocode2, ModelCode2010
    from ._creep.flexibility import creep_matrix, tendon_forces
    from ._creep.history import History, Instant
    from ._creep.laws import (
        Arutyunyan,
        Creeping,
        OrthotropicCreep,
        ProkopovichUlitsky,
        Razzakov,
        Rzhanitsyn,
        Viscoelastic,
    )
    from ._curve import Curve, NonlinearElastic, Plastic
    from ._files.storage import load, save
    from ._imperfection import Imperfection
    from ._meshes.reading import read_mesh
    from ._modes import Buckling, BucklingMode, Vibration, VibrationMode, buckling, modal
    from ._nonlinear import arc_length, nonlinear
    from ._path import Path, State
    from ._sweep import Failure, sweep

__version__ = "0.1.0"

__all__ = [
    "Arutyunyan",
    "Assembly",
    "Buckling",
    "BucklingMode",
    "CalotteError",
    "CalotteWarning",
    "Case",
    "Cone",
    "ConvergenceError",
    "Creeping",
    "Curve",
    "Cylinder",
    "Disc",
    "Elastic",
    "Ellipsoid",
    "EllipticCone",
    "EllipticCylinder",
    "Envelope",
    "Eurocode2",
    "Extrusion",
    "Failure",
    "History",
    "Hypar",
    "Imperfection",
    "Instant",
    "Kirchhoff",
    "Layer",
    "Linearised",
    "MechanismError",
    "Mesh",
    "MeshPart",
    "Model",
    "ModelCode2010",
    "ModelError",
    "NonlinearElastic",
    "Orthotropic",
    "OrthotropicCreep",
    "Part",
    "Path",
    "Place",
    "Plastic",
    "Plate",
    "ProkopovichUlitsky",
    "Razzakov",
    "Result",
    "Results",
    "Revolution",
    "Rib",
    "RibSample",
    "Ring",
    "Rzhanitsyn",
    "Sample",
    "Section",
    "Singularity",
    "Solid",
    "Sphere",
    "State",
    "Stress",
    "Surface",
    "Table",
    "Tendon",
    "TendonSample",
    "Timoshenko",
    "Torus",
    "Triangle",
    "Vibration",
    "VibrationMode",
    "Viscoelastic",
    "arc_length",
    "assemble",
    "buckling",
    "creep",
    "creep_matrix",
    "critical_time",
    "element_stiffness",
    "load",
    "long_term_buckling",
    "modal",
    "nonlinear",
    "read_mesh",
    "save",
    "set_threads",
    "static",
    "sweep",
    "tendon_forces",
]

# What a linear analysis does not need is imported on first use.
_LATER = {
    "_assembly": "Assembly assemble element_stiffness",
    "_creep.analyses": "creep critical_time long_term_buckling",
    "_creep.codes": "Eurocode2 ModelCode2010",
    "_creep.flexibility": "creep_matrix tendon_forces",
    "_creep.history": "History Instant",
    "_creep.laws": "Arutyunyan Creeping OrthotropicCreep ProkopovichUlitsky Razzakov "
    "Rzhanitsyn Viscoelastic",
    "_curve": "Curve NonlinearElastic Plastic",
    "_files.storage": "load save",
    "_imperfection": "Imperfection",
    "_meshes.reading": "read_mesh",
    "_modes": "Buckling BucklingMode Vibration VibrationMode buckling modal",
    "_nonlinear": "arc_length nonlinear",
    "_path": "Path State",
    "_sweep": "Failure sweep",
}

if not _typing.TYPE_CHECKING:

    def __getattr__(name):
        for module, names in _LATER.items():
            if name in names.split():
                return getattr(_importlib.import_module(f".{module}", __name__), name)
        raise AttributeError(f"module 'calotte' has no attribute {name!r}")

    def __dir__():
        return list(__all__)
