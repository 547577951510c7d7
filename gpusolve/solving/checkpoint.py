"""A run's state between two generations, as one .npz file of plain arrays and JSON."""

from __future__ import annotations

import io
import json
import logging
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from gpusolve.formats.native.documents import refuse_deep_nesting
from gpusolve.formats.text import ZIP_MARK
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance, replace
from gpusolve.model.quantities import TOLERANCE
from gpusolve.model.rules.marks import rule_difference
from gpusolve.problem.arithmetic import NEVER, Ints, scores_of
from gpusolve.solving.fingerprints import fingerprint, former_fingerprints
from gpusolve.system.files import PathLike, write_atomically

FORMAT = 2
_FIX = "delete it or name another file"
_FIRST_ENTRY = b"header.npy"
_FIRST_NAME_AT = 30  # in a zip file
_DAMAGE = (OSError, EOFError, ValueError, KeyError, TypeError, OverflowError, RuntimeError)

_log = logging.getLogger("gpusolve")


@dataclass
class Checkpoint:
    """`identity` must match for a run to continue; `progress` and `arrays` are where it stood."""

    identity: dict[str, Any]
    progress: dict[str, Any]
    arrays: dict[str, Ints]
    unsaved: tuple[str, ...] = ()  # arrays that it lacks, which start empty

    def save(self, path: PathLike) -> None:
        header = {"format": FORMAT, "identity": self.identity, "progress": self.progress}
        entries: dict[str, Any] = {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)}
        content = io.BytesIO()
        entries |= self.arrays
        np.savez(content, **entries)
        write_atomically(path, content.getvalue())

    @classmethod
    def load(cls, path: PathLike) -> Checkpoint | None:
        """None if there is no such file yet."""
        if not Path(path).is_file():
            return None
        try:
            with zipfile.ZipFile(path) as archive:
                arrays = {
                    Path(name).stem: np.lib.format.read_array(
                        archive.open(name), allow_pickle=False
                    )
                    for name in archive.namelist()
                }
            header = json.loads(arrays.pop("header").tobytes())
            version = int(header["format"])
            if version <= FORMAT:
                refuse_deep_nesting(header)
                msgspec.convert(dict(header["identity"]).get("slots", []), list[int])
                # A narrow `pso` or `de` of the second release kept no pool of patches.
                unsaved = () if "pool" in arrays else ("pool",)
                saved = cls(dict(header["identity"]), dict(header["progress"]), arrays, unsaved)
                return _from_format_1(saved) if version == 1 else _without_archive(saved)
        except (*_DAMAGE, zipfile.BadZipFile, zlib.error):
            raise InputError(f"{path}: {_why_unreadable(Path(path))}") from None
        raise InputError(
            f"{path}: checkpoint format {version} is newer than this gpusolve; upgrade it"
        )

    def is_of(self, instance: Instance) -> bool:
        saved = str(self.identity.get("instance"))
        return saved == fingerprint(instance) or saved in former_fingerprints(instance)

    def require_instance(self, instance: Instance, today: str, path: PathLike) -> None:
        """`today` is the instance's fingerprint, which takes the place of a former one."""
        if self.identity.get("instance") != today and self.is_of(instance):
            self.identity["instance"] = today
        self.require_same({"instance": today}, path)

    def require_goal(self, fewest_vehicles: bool, path: PathLike) -> None:
        if bool(self.identity.get("fewest_vehicles")) != fewest_vehicles:
            made = "without" if fewest_vehicles else "with"
            raise InputError(
                f"{path}: the checkpoint was made {made} fewest_vehicles; do the same, or {_FIX}"
            )

    def require_rules(self, marks: dict[str, str], path: PathLike) -> None:
        saved = self.identity.get("rules") or {}
        if difference := rule_difference(saved, marks):
            raise InputError(
                f"{path}: the checkpoint was made {difference}; give the same rules, or {_FIX}"
            )

    def require_same(self, identity: dict[str, Any], path: PathLike) -> None:
        for name, value in json.loads(json.dumps(identity)).items():
            saved = self.identity.get(name)
            if saved != value:
                detail = "" if name in ("instance", "layout") else f" ({saved}, not {value})"
                raise InputError(f"{path}: the checkpoint is of another {name}{detail}; {_FIX}")


class CheckpointWriter:
    """A save that fails leaves the last one whole, and the search goes on."""

    def __init__(self) -> None:
        self._failing = False

    def save(self, checkpoint: Checkpoint, path: PathLike) -> None:
        try:
            checkpoint.save(path)
            self._failing = False
        except InputError as error:
            if not self._failing:
                _log.warning("%s. The search goes on without this checkpoint.", error)
            self._failing = True


def _why_unreadable(path: Path) -> str:
    """Only what was once a checkpoint, or is empty, is safe to delete."""
    try:
        with path.open("rb") as file:
            start = file.read(_FIRST_NAME_AT + len(_FIRST_ENTRY))
    except OSError as error:
        return f"cannot read it: {error.strerror}"
    if ZIP_MARK.startswith(start[:4]) and _FIRST_ENTRY.startswith(start[_FIRST_NAME_AT:]):
        return f"this is not a whole gpusolve checkpoint; {_FIX}"
    return "this is not a gpusolve checkpoint, and is left as it is; name another file"


def _from_format_1(saved: Checkpoint) -> Checkpoint:
    """It kept no counters, patches, pressures or archive. With improvement, its particles'
    positions were never improved, so they start again from their own bests."""
    arrays, identity = saved.arrays, saved.identity
    if "positions" in arrays and identity["improve_steps"]:
        arrays = arrays | {"positions": arrays["keys"]}
    if identity["algorithm"] == "ga" and not identity["preset"]:
        identity = identity | {"parameters": identity["parameters"] | {"founders": None}}
    return Checkpoint(identity, saved.progress, arrays, unsaved=("tally", "pool", "pressures"))


def _without_archive(saved: Checkpoint) -> Checkpoint:
    """A long run of the second release kept its plans in an archive. They and the best plan
    become its islands."""
    if not (archive := dict(saved.progress.get("numbers", {})).get("archive")):
        return saved
    costs, arrays = np.array(archive["costs"], np.int64), saved.arrays
    held = costs < NEVER
    keys = np.vstack([arrays["champion"], np.array(archive["keys"], np.uint32)[held]])
    scores = np.vstack([arrays["champion_score"], scores_of(costs[held])])
    arrays = arrays | {"keys": keys, "scores": scores}
    return Checkpoint(saved.identity, saved.progress, arrays, unsaved=("pressures",))


def instance_to_resume(instance: Instance, path: PathLike) -> Instance:
    """The first release fixed a sheet's departure, so a checkpoint of that goes on with it fixed.

    Its plans keep the sheet's rules as they are read today.
    """
    (vehicle, *others), saved = instance.vehicles, Checkpoint.load(path)
    if saved is None or others or vehicle.latest_start is None:
        return instance
    if vehicle.end_time is not None and (
        vehicle.max_duration is None
        or instance.start_of(vehicle) + vehicle.max_duration > vehicle.end_time + TOLERANCE
    ):
        return instance
    fixed = replace(instance, vehicles=[replace(vehicle, latest_start=None, end_time=None)])
    return fixed if not saved.is_of(instance) and saved.is_of(fixed) else instance
