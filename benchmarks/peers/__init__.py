"""The same linear problems in each program.

Every module has `run(problem, n)`, which returns at least `unknowns`, `value` and `seconds`.
"""

import importlib
from functools import partial

PROGRAMS = {
    "Calotte": ("own", {}),
    "CalculiX S8R": ("calculix", {"element": "S8R"}),
    "CalculiX S4": ("calculix", {"element": "S4"}),
    "OpenSeesPy": ("opensees", {}),
    "NGSolve p3": ("ngsolve_shell", {"order": 3}),
    "NGSolve p4": ("ngsolve_shell", {"order": 4}),
}


def load(program):
    """Import one program, and return its `run(problem, n)`."""
    module, options = PROGRAMS[program]
    return partial(importlib.import_module(f".{module}", __name__).run, **options)
