"""Speed beside other programs. `python -m benchmarks` prints the tables of docs/performance.md."""

import os

# One thread each. This must be set before a BLAS loads, and ccx inherits it.
for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NGS_NUM_THREADS"):
    os.environ[_name] = "1"
