"""The unmodified cuda backend and real CuPy, over a stand-in driver.

The stand-in changes CuPy for the whole process, so test_nvrtc.py runs this file in one
of its own. By hand: pytest tests/backends/cuda_over_stand_in.py
"""

from importlib import import_module

import pytest
import test_every_backend
import test_routing_parity

pytest.register_assert_rewrite("over_stand_in")
TOPICS = "fixtures", "devices", "sizes", "launches", "faults", "transfers"
WANTED = "test_", "driver", "backend", "instant"  # tests, and their fixtures

# All that the other backends must do, and then what is the GPU's own.
for module in (test_every_backend, *(import_module(f"over_stand_in.{each}") for each in TOPICS)):
    globals().update({k: v for k, v in vars(module).items() if k.startswith(WANTED)})
test_the_seed_alone_decides_the_plan = test_routing_parity.test_the_seed_alone_decides_the_plan
