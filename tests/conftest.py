import os
import signal

import calotte
import matplotlib
import pytest
from hypothesis import settings

# A job started in the background inherits an ignored Ctrl-C, which some tests send.
signal.signal(signal.SIGINT, signal.default_int_handler)
matplotlib.use("Agg")
if "PYTEST_XDIST_WORKER" in os.environ:
    calotte.set_threads(1)
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=10, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")
