"""Shares this machine's GPUs or cores among workers."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

from gpusolve import backends
from gpusolve.model.errors import InputError
from gpusolve.studies.sweeps.demand import GPU_BACKENDS, demand_alone, has_compiler
from gpusolve.studies.sweeps.settings import Settings

_log = logging.getLogger("gpusolve")


@dataclass(frozen=True)
class Slot:
    """What one worker may use. `threads` applies to runs that do not set their own."""

    threads: int
    device: int | None = None
    hide_gpus: bool = False


def local_slots(
    all_settings: Sequence[Settings], workers: int | None, devices: Sequence[int] | None
) -> list[Slot]:
    """The slots do not depend on how many runs are left, so a resumed sweep runs like the first."""
    cores = backends.core_count()
    named = {str(settings.get("backend", "auto")) for settings in all_settings}
    widest = max(int(str(settings.get("threads", 1))) for settings in all_settings)
    is_left_open = workers is None and devices is None
    if devices is not None:
        _check_devices(devices, gpu_wanted=not named.isdisjoint(GPU_BACKENDS))
    elif "cuda" in named:
        # With no GPU, the one worker reports what is missing.
        devices = range(max(1, backends.gpu_count()))[:workers]
    elif "auto" in named and workers is None:
        devices = range(backends.gpu_count())
    if devices:
        slots = [Slot(max(1, cores // len(devices)), device) for device in devices]
        has_narrow = any(demand_alone(each).is_too_narrow(cores) for each in all_settings)
        if is_left_open and has_narrow and has_compiler():
            spare = cores - len(devices)  # A core drives each GPU.
            slots += [Slot(widest, hide_gpus=True)] * max(1, spare // widest)
        return slots
    room = max(1, cores // widest)
    if workers is not None and workers > room:
        _log.warning("Using %d of the %d workers, so as to fit on %d cores.", room, workers, cores)
    count = min(workers or room, room)
    return [Slot(cores // count, hide_gpus=True)] * count


def describe(slots: Sequence[Slot]) -> str:
    devices = [str(slot.device) for slot in slots if slot.device is not None]
    on_cpu = len(slots) - len(devices)
    gpus, cpus = f"GPU {', '.join(devices)}", f"{on_cpu} CPU worker{'s' * (on_cpu > 1)}"
    return " and ".join([gpus] * bool(devices) + [cpus] * bool(on_cpu))


def _check_devices(devices: Sequence[int], gpu_wanted: bool) -> None:
    if not gpu_wanted:
        raise InputError("devices: the sweep's backend uses no GPU; use --workers")
    valid = all(isinstance(device, int) and device >= 0 for device in devices)
    if not devices or not valid or len(set(devices)) < len(devices):
        raise InputError("devices: give each GPU's number once, such as 0,1")
    if 0 < (count := backends.gpu_count()) <= max(devices):
        raise InputError(f"devices: there is no GPU {max(devices)}; choose from 0 to {count - 1}")
