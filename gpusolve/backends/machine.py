"""What the host offers this process: cores, memory and its kind of processor."""

import ctypes
import math
import os
import platform
import re
import sys
from functools import cache
from pathlib import Path

_CGROUP = Path("/sys/fs/cgroup")


def core_count() -> int:
    """The cores that this process may use, within its affinity and its container's quota."""
    cores = os.cpu_count() or 1
    if sys.platform == "linux":
        cores = len(os.sched_getaffinity(0))
    if quota := re.match(r"(\d+) (\d+)", _read(_CGROUP / "cpu.max")):
        cores = min(cores, math.ceil(int(quota[1]) / int(quota[2])))
    return max(1, cores)


def free_memory() -> int:
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX, which starts with its own size.
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[2])
    if available := re.search(r"MemAvailable:\s*(\d+) kB", _read(Path("/proc/meminfo"))):
        free = int(available[1]) * 1024
    else:  # macOS tells only the total.
        free = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    limit = _read(_CGROUP / "memory.max").strip()
    used = re.search(r"^anon (\d+)", _read(_CGROUP / "memory.stat"), re.MULTILINE)
    if limit.isdigit() and used:
        free = min(free, max(0, int(limit) - int(used[1])))
    return free


@cache
def processor() -> str:
    """Text that differs between processors whose native code may differ."""
    first_core = _read(Path("/proc/cpuinfo")).partition("\n\n")[0]
    traits = re.findall(r"^(?:model name|flags|Features|CPU part).*", first_core, re.MULTILINE)
    return "\n".join([platform.machine(), *(traits or [platform.processor(), platform.node()])])


def processor_name() -> str:
    """As a paper would state it."""
    model = re.search(r"^model name\s*:\s*(.+)", processor(), re.MULTILINE)
    return " ".join(model[1].split()) if model else platform.processor() or platform.machine()


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
