"""What the user is told when CUDA fails: the true cause, once."""

import ctypes
import gc
import sys
from collections.abc import Sequence
from types import TracebackType
from typing import Any

OUT_OF_MEMORY = 2
_NOT_INITIALISED, _OLD_DRIVER, _BUSY, _NO_DEVICE, _WATCHDOG = 3, 35, 46, 100, 702
_MISMATCHED_DRIVER = (803, 804)

FORKED = (
    "a process cannot use CUDA if it was forked from one that had already done so; "
    'start processes with multiprocessing.get_context("spawn"), or fork before using the GPU'
)


def status_of(error: BaseException) -> int | None:
    return OUT_OF_MEMORY if isinstance(error, MemoryError) else getattr(error, "status", None)


def explain_absence(error: Exception) -> str:
    """Why CUDA cannot count the GPUs."""
    status = status_of(error)
    if status == _NOT_INITIALISED:
        return f"CUDA cannot start ({error}); the usual cause is that {FORKED}"
    if status == _OLD_DRIVER:
        cause = (
            "it needs an NVIDIA GPU with driver 580 or newer for the cuda13 extra, "
            "or 525 or newer for cuda12"
        )
    elif status == _NO_DEVICE:
        cause = "there is none, or CUDA_VISIBLE_DEVICES hides it"
    elif status in _MISMATCHED_DRIVER:
        cause = "the driver's parts do not match, as after an update; restart the machine"
    else:
        cause = "see whether `nvidia-smi` works"
    return f"CUDA finds no usable GPU ({error}); {cause}; --backend cpu needs no GPU"


def explain_failure(gpu: str, error: Exception, doing: str, queued: Sequence[str] = ()) -> str:
    """`queued` are the kernels that may have caused it, whatever the host was `doing`."""
    status, what = status_of(error), "failed"
    if status == OUT_OF_MEMORY:
        what = "ran out of memory"
        advice = "use a smaller --population, or close other programs that use the GPU"
    elif status == _WATCHDOG:
        what = "was stopped by its display's watchdog"
        advice = "use fewer --improve-steps, or a GPU that drives no display"
    elif status == _NOT_INITIALISED:
        advice = f"the usual cause is that {FORKED}"
    elif status == _BUSY:
        advice = "another process has it to itself; choose another --device"
    else:
        advice = "use --backend cpu, and report this with the output of `gpusolve doctor`"
    kernels = list(dict.fromkeys(queued))
    if len(kernels) == 1:
        doing = f"running kernel {kernels[0]}"
    elif kernels:
        doing = f"running one of the kernels {', '.join(kernels)}"
        advice += "; set CUDA_LAUNCH_BLOCKING=1 to learn which kernel it is"
    return f"{gpu} {what} while {doing} ({str(error).rstrip('.')}); {advice}"


def never_release(kind: type) -> None:
    """Keep every object of this type for good. CuPy's modules would outlive the hooks below."""
    objects = [each for each in gc.get_objects() if type(each) is kind]
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(objects))


def silence_destructors(errors: tuple[type[Exception], ...], status: int | None) -> None:
    """After a lasting fault, each object that CuPy releases would print that fault again.

    Cython reports a destructor's error through both hooks. While the interpreter shuts down, even
    making that error can fail, and the hooks can use no global.
    """
    print_uncaught, print_unraisable = sys.excepthook, sys.unraisablehook
    is_finalizing = sys.is_finalizing

    def repeats(error: Any) -> bool:
        if is_finalizing():
            return True
        return isinstance(error, errors) and getattr(error, "status", None) == status

    def uncaught(kind: Any, error: BaseException, trace: TracebackType | None) -> None:
        # An error that ends the user's own program has a traceback that starts there.
        in_destructor = trace is None or trace.tb_frame.f_code.co_filename.endswith(".pyx")
        if not (in_destructor and repeats(error)):
            print_uncaught(kind, error, trace)

    def unraisable(report: Any) -> None:
        if not repeats(report.exc_value):
            print_unraisable(report)

    sys.excepthook, sys.unraisablehook = uncaught, unraisable
