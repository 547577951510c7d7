"""Looking for a GPU, over a driver library that notes which process starts it."""

import os
import subprocess
import sys

import pytest

from gpusolve.backends.compiler import find_compiler

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="builds libcuda.so.1")

DRIVER = """
extern "C" {
int setenv(const char*, const char*, int);
int cuInit(int) { return setenv("DRIVER_STARTED", "1", 1); }
int cuDriverGetVersion(int* version) { *version = 12040; return 0; }
int cuDeviceGetCount(int* count) { *count = 2; return 0; }
int cuDeviceGet(int* device, int index) { *device = index; return 0; }
int cuDeviceGetAttribute(int* value, int which, int) { *value = which == 75 ? 6 : 1; return 0; }
int cuDeviceGetUuid(char* uuid, int device) { uuid[0] = device; return 0; }
}
"""
SCRIPT = """
import ctypes, sys
from gpusolve.backends import driver, open_backend
sys.modules["cupy"] = None
assert open_backend().name == "cpu"
driver.has_cupy = lambda: True
print(driver.gpu_count(), bool(ctypes.CDLL(None).getenv(b"DRIVER_STARTED")))
assert len(set(driver.gpu_uuids())) == driver.gpu_count()
"""


@pytest.mark.parametrize(("visible", "gpus"), [("0,1", 2), ("-1", 0)])
def test_counting_or_passing_over_gpus_leaves_the_driver_unstarted(tmp_path, visible, gpus):
    source = tmp_path / "driver.cpp"
    source.write_text(DRIVER)
    build = [*find_compiler().command, source, "-shared", "-fPIC", "-o", tmp_path / "libcuda.so.1"]
    subprocess.run(build, check=True)
    environment = os.environ | {"LD_LIBRARY_PATH": str(tmp_path), "CUDA_VISIBLE_DEVICES": visible}
    command = [sys.executable, "-c", SCRIPT]
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (result.stdout, result.returncode) == (f"{gpus} False\n", 0), result.stderr
    assert ("[cuda12]" in result.stderr) == bool(gpus)
