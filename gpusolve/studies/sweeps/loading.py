"""Turns the files that came with a job into its instance, and keeps what the reader noted."""

import logging
import pickle
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from pathlib import Path
from sys import maxsize
from typing import NamedTuple

from gpusolve.formats import read
from gpusolve.instances import derive
from gpusolve.model.errors import InputError, located
from gpusolve.model.instance import Instance, replace
from gpusolve.studies.sweeps.reading import reading_arguments
from gpusolve.studies.sweeps.record import Job


class Loaded(NamedTuple):
    instance: Instance
    notes: tuple[str, ...]


_latest: dict[bytes, Loaded] = {}


def load(job: Job) -> Loaded:
    """Runs of one instance follow each other, so the latest is kept."""
    sides = {option: each for option, each in job.side_files.items() if option != "algorithm"}
    key = pickle.dumps((job.run.instance, reading_arguments(job.settings), sides))
    if key not in _latest:
        _latest.clear()
        _latest[key] = _read(job, sides)
    return _latest[key]


def _read(job: Job, sides: dict[str, bytes]) -> Loaded:
    source, arguments = job.run.instance, reading_arguments(job.settings)
    originals: dict[str, str] = {}
    rules = pickle.loads(job.rules) if job.rules else ()
    if arguments.pop("rules", None):
        rules += pickle.loads(sides.pop("rules"))

    def copy(role: str, file: str, content: bytes) -> str:
        path = Path(folder, role, Path(file).name)
        path.parent.mkdir()
        path.write_bytes(content)
        originals[str(path)] = file
        return str(path)

    def with_own_names(message: str) -> str:
        for path, file in originals.items():
            message = message.replace(path, file)
        return message

    with (
        tempfile.TemporaryDirectory(prefix="gpusolve-") as folder,
        collected_warnings() as warnings,
    ):
        for option, content in sides.items():
            arguments[option] = copy(option, arguments[option], content)
        try:
            instance = read(copy("instance", source.file, job.content), **arguments)
            if source.conversion:
                with located(source.file):
                    instance = derive(instance, source.conversion.family, source.conversion.seed)
            if rules:
                instance = replace(instance, rules=rules)
        except InputError as error:
            raise InputError(with_own_names(str(error))) from None
        return Loaded(instance, tuple(with_own_names(each.getMessage()) for each in warnings))


@contextmanager
def collected_warnings() -> Iterator[list[logging.LogRecord]]:
    handler, log = BufferingHandler(maxsize), logging.getLogger("gpusolve")
    log.addHandler(handler)
    try:
        yield handler.buffer
    finally:
        log.removeHandler(handler)
