"""A CUDA driver for real CuPy on a machine with no GPU.

CuPy's compilation, memory pool and argument packing all run. "Device" memory is host memory, and
each launch goes to the emulator, which runs the same CUDA text through stand_in.h. This replaces
functions inside CuPy 14.2 for good, so it needs a process of its own, before `import cupy`.
"""

import ctypes
import itertools
import re
import struct
import threading
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from cupy_backends.cuda.api import driver, runtime

from gpusolve.backends.compiler import build_library, find_compiler
from gpusolve.backends.emulated import EmulatedBackend
from gpusolve.backends.native import entry_address
from gpusolve.backends.program import read_sources
from gpusolve.model.errors import BackendError

ILLEGAL_ADDRESS = 700
TO_DEVICE, TO_HOST = 1, 2
DEVICE_MEMORY = 2
C_TYPES = {
    "int": ctypes.c_int,
    "float": ctypes.c_float,
    "cudaMemcpyKind": ctypes.c_int,
    "unsigned int": ctypes.c_uint,
    "intptr_t": ctypes.c_ssize_t,
    "size_t": ctypes.c_size_t,
    "PyObject *": ctypes.py_object,
}
# A ctypes callback cannot raise into its caller, and this can.
RELAY = """
extern "C" void* PyObject_CallNoArgs(void*);
static void* targets[2];
EXPORT void aim(int index, void* function) { targets[index] = function; }
EXPORT void* relay_0() { return PyObject_CallNoArgs(targets[0]); }
EXPORT void* relay_1() { return PyObject_CallNoArgs(targets[1]); }
"""


@dataclass
class Launch:
    kernel: str
    rows: int
    device: int
    stream: int


class StandIn:
    """Two GPUs of sm_86. Tests read the logs, and set the other attributes."""

    def __init__(self):
        self.multiprocessors = 2
        self.free_memory = 1 << 30
        self.fault = None  # A CUDA status. Like a real fault, it lasts.
        self.selected = set()
        self.on_launch = lambda launch: None
        self.launches = []
        self.waits = []  # How many launches there had been at each.
        self.transfers = []  # (TO_DEVICE or TO_HOST, bytes)
        self.nvrtc_options = []
        self._thread = threading.local()  # Each has its own current device.
        self._handles = itertools.count(100)
        self._modules_lock = threading.Lock()
        self._memory = {}
        self._libraries, self._functions = [], []
        self._emulator = EmulatedBackend()
        self._replace_driver()
        self._watch_compiler()

    @property
    def device(self):
        return getattr(self._thread, "device", 0)

    def _replace_driver(self):
        idle = "_ensure_context deviceSynchronize eventDestroy eventSynchronize"
        zero = "pointerGetMemoryType streamIsCapturing eventQuery deviceCanAccessPeer"
        marks = {}
        runtime_calls = {
            **dict.fromkeys(idle.split(), lambda *_: None),
            **dict.fromkeys(zero.split(), lambda *_: 0),
            **dict.fromkeys(("malloc", "hostAlloc"), self._allocate),
            **dict.fromkeys(("free", "freeHost"), self._memory.__delitem__),
            **dict.fromkeys(("memcpy", "memcpyAsync"), self._copy),
            **dict.fromkeys(("memset", "memsetAsync"), self._fill),
            "streamDestroy": lambda _stream: None,
            "eventCreateWithFlags": lambda _flags: next(self._handles),
            "eventRecord": lambda event, _stream: marks.update({event: time.perf_counter()}),
            "eventElapsedTime": lambda first, second: 1e3 * (marks[second] - marks[first]),
            "getDeviceCount": lambda: 2,
            "getDevice": lambda: self.device,
            "streamCreateWithFlags": lambda _flags: next(self._handles),
            "streamCreateWithPriority": lambda *_: next(self._handles),
            "pointerGetAttributes": self._describe_pointer,
            "setDevice": self._select,
            "deviceGetAttribute": lambda attribute, _device: {75: 8, 76: 6}.get(attribute, 0),
        }
        driver_calls = {
            "moduleLoadData": self._load_module,
            "moduleGetFunction": self._get_function,
            "launchKernel": self._launch,
        }
        for module, calls in ((runtime, runtime_calls), (driver, driver_calls)):
            for name, function in calls.items():
                _replace(module, name, function)
        relay = build_library(find_compiler(), read_sources("host/entry.h") + RELAY, ())
        self._relayed = self._wait, self._unload_module
        for index, function in enumerate(self._relayed):
            relay.aim(index, ctypes.py_object(function))
        _replace(runtime, "streamSynchronize", lambda _: self._wait(), relay.relay_0)
        _replace(driver, "moduleUnload", lambda _: self._unload_module(), relay.relay_1)
        # Only Python code calls these.
        runtime.driverGetVersion = runtime.runtimeGetVersion = lambda: 13000
        runtime.deviceSynchronize = self._wait
        driver.occupancyMaxActiveBlocksPerMultiprocessor = self._blocks_that_fit
        runtime.memGetInfo = lambda: (self.free_memory, 1 << 33)
        runtime.getDeviceProperties = lambda _device: {
            "name": b"Stand-in",
            "major": 8,
            "minor": 6,
            "multiProcessorCount": self.multiprocessors,
        }

    def _watch_compiler(self):
        from cupy.cuda import compiler

        compile_module = compiler._compile_module_with_cache
        compile_text = compiler._NVRTCProgram.compile

        def note_source(source, *arguments, **keywords):
            self._thread.source = source
            return compile_module(source, *arguments, **keywords)

        def note_options(program, options=(), log_stream=None):
            self.nvrtc_options.append(options)
            return compile_text(program, options, log_stream)

        compiler._compile_module_with_cache = note_source
        compiler._NVRTCProgram.compile = note_options

    def _select(self, device):
        self._thread.device = device
        self.selected.add(device)

    def _allocate(self, size, *_):
        buffer = ctypes.create_string_buffer(b"\xcd" * (size + 512))
        address = (ctypes.addressof(buffer) + 511) & ~511
        self._memory[address] = buffer, self.device
        return address

    def _describe_pointer(self, address):
        _, device = self._memory[max(start for start in self._memory if start <= address)]
        return runtime.PointerAttributes(device, address, 0, DEVICE_MEMORY)

    def _copy(self, target, source, size, kind, *_):
        self.transfers.append((kind, size))
        ctypes.memmove(target, source, size)

    def _fill(self, target, value, size, *_):
        ctypes.memset(target, value, size)

    def _load_module(self, cubin):
        source, library = self._thread.source, None
        entries = [
            f"STAND_IN_ENTRY({name}, {', '.join(map(str, range(listed.count(',') + 1)))})\n"
            for name, listed in re.findall(r"^launch_(\w+)\((.*)\)", source, re.MULTILINE)
        ]
        if entries:
            header = read_sources(str(Path(__file__).with_suffix(".h")))
            library = self._emulator.build_text(header + source + "".join(entries))
        with self._modules_lock:
            self._libraries.append((library or source, _registers(cubin)))
            return len(self._libraries)

    def _unload_module(self):
        if self.fault:
            raise driver.CUDADriverError(self.fault)

    def _get_function(self, module, name):
        library, registers = self._libraries[module - 1]
        with self._modules_lock:
            self._functions.append((library, name.removeprefix("launch_"), registers[name]))
            return len(self._functions)

    def _blocks_that_fit(self, function, threads, _shared_bytes):
        """sm_86 has 65,536 registers, which it gives out by eights, and room for 1,536 threads."""
        registers = -(-self._functions[function - 1][2] // 8) * 8
        return min(65_536 // registers, 1536) // threads

    def _launch(self, function, blocks, _y, _z, threads, *rest):
        library, kernel, _ = self._functions[function - 1]
        pointers = ctypes.cast(rest[4], ctypes.POINTER(ctypes.POINTER(ctypes.c_int)))
        if isinstance(library, str):
            self.launches.append(Launch(kernel, 0, self.device, rest[3]))
            _convert(kernel, library, pointers)
            return
        self.launches.append(Launch(kernel, pointers[1][0], self.device, rest[3]))
        self.on_launch(self.launches[-1])
        library.set_block(threads)
        entry, words = entry_address(library, f"{kernel}_row"), ctypes.c_char_p(rest[4])
        try:
            for warp in reversed(range(0 if self.fault else blocks * threads // 32)):
                self._emulator.run_warp(kernel, entry, warp, words, 0, 0)
        except BackendError as error:
            print(error)
            self.fault = ILLEGAL_ADDRESS

    def _wait(self):
        self.waits.append(len(self.launches))
        if self.fault:
            raise runtime.CUDARuntimeError(self.fault)


def _registers(cubin):
    """Of each kernel. NVIDIA's ELF files hold the number in the header of its section."""
    (table,) = struct.unpack_from("<Q", cubin, 0x28)
    size, count, names = struct.unpack_from("<3H", cubin, 0x3A)
    sections = [struct.unpack_from("<I20xQ12xI", cubin, table + size * i) for i in range(count)]
    text = cubin[sections[names][1] :]
    found = {text[name : text.index(0, name)].decode(): info >> 24 for name, _, info in sections}
    return {name.removeprefix(".text."): number for name, number in found.items()}


def _convert(kernel, source, pointers):
    """Do the work of the one kind of CuPy's own kernels that is needed: that of `astype`."""
    dtypes = re.fullmatch(r"cupy_copy__(\w+)_(\w+)", kernel).groups()
    dimensions = int(re.search(r"CIndexer<(\d+)", source)[1])
    arrays = []
    for index, dtype in enumerate(dtypes):
        words = ctypes.cast(pointers[index], ctypes.POINTER(ctypes.c_ssize_t))
        address, _size, *layout = words[: 2 + 2 * dimensions]
        first = np.frombuffer((ctypes.c_char * 8).from_address(address), dtype)
        strided = np.lib.stride_tricks.as_strided
        arrays.append(strided(first, layout[:dimensions], layout[dimensions:]))
    arrays[1][...] = arrays[0]


def _replace(module, name, function, native=None):
    """Swap a function in both the Python module and its Cython C-API table."""
    api = ctypes.pythonapi
    api.PyCapsule_GetName.restype = ctypes.c_void_p
    api.PyCapsule_GetName.argtypes = [ctypes.py_object]
    api.PyCapsule_New.restype = ctypes.py_object
    api.PyCapsule_New.argtypes = [ctypes.c_void_p] * 3

    original = module.__pyx_capi__[name]
    signature = api.PyCapsule_GetName(original)
    result, listed = ctypes.string_at(signature).decode()[:-1].split("(", 1)
    parameters = [] if listed == "void" else listed.split(", ")
    count = sum("skip_dispatch" not in parameter for parameter in parameters)
    types = [C_TYPES[parameter.replace(" __pyx_skip_dispatch", "")] for parameter in parameters]
    prototype = ctypes.PYFUNCTYPE(C_TYPES.get(result.strip(), ctypes.py_object), *types)
    callback = native or prototype(lambda *arguments: function(*arguments[:count]))
    api.Py_IncRef(ctypes.py_object((original, callback)))  # C code keeps pointers to both.
    address = ctypes.cast(callback, ctypes.c_void_p)
    module.__pyx_capi__[name] = api.PyCapsule_New(address, signature, None)
    setattr(module, name, function)
