"""A script that prints what NVIDIA's driver knows, as JSON. It needs only the standard library."""

import ctypes
import json
import sys

LIBRARY = "nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"
_CAPABILITY_MAJOR, _CAPABILITY_MINOR = 75, 76  # CUdevice_attribute


def describe_driver() -> tuple[int, list[int], list[str]]:
    """The CUDA version, and the architecture and the UUID of each GPU."""
    library = ctypes.CDLL(LIBRARY)

    def ask(function: str, *arguments: int) -> int:
        answer = ctypes.c_int()
        failed = getattr(library, function)(ctypes.byref(answer), *arguments)
        return 0 if failed else answer.value

    def uuid(device: int) -> str:
        answer = ctypes.create_string_buffer(16)
        # The second version tells the parts of a partitioned GPU apart.
        (getattr(library, "cuDeviceGetUuid_v2", None) or library.cuDeviceGetUuid)(answer, device)
        return answer.raw.hex()

    count = 0 if library.cuInit(0) else ask("cuDeviceGetCount")
    devices = [ask("cuDeviceGet", index) for index in range(count)]
    architectures = [
        10 * ask("cuDeviceGetAttribute", _CAPABILITY_MAJOR, device)
        + ask("cuDeviceGetAttribute", _CAPABILITY_MINOR, device)
        for device in devices
    ]
    return ask("cuDriverGetVersion"), architectures, [uuid(device) for device in devices]


if __name__ == "__main__":
    print(json.dumps(describe_driver()))
