"""What a sweep warns of, once each: parameters with no effect, and the runs' notes."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator

from gpusolve.tools.sweeps.experiment import Experiment, InstanceFile
from gpusolve.tools.sweeps.record import Record
from gpusolve.tools.sweeps.settings import Settings, idle_settings, label_of_key

_log = logging.getLogger("gpusolve")


def idle_warnings(variants: Iterable[Settings]) -> Iterator[str]:
    idle = [idle_settings(settings) for settings in variants]
    for key, count in Counter(key for reasons in idle for key in reasons).items():
        where = "here" if count == len(idle) else f"in {count:,} of the {len(idle):,} settings"
        why = "; ".join(dict.fromkeys(reasons[key] for reasons in idle if key in reasons))
        yield f"The parameter {label_of_key(key)} has no effect {where}: {why}."


def run_notes(instance: InstanceFile, record: Record) -> list[str]:
    return [f"{instance.file}: {note}" for note in record.notes]


class Notices:
    """One serves all the sweeps of a command."""

    def __init__(self) -> None:
        self._said: set[str] = set()
        self._has_begun = False

    def before(self, experiment: Experiment) -> None:
        """Only the first sweep's settings are the user's own."""
        if not self._has_begun:
            self._has_begun = True
            for warning in idle_warnings(experiment.all_settings()):
                _log.warning("%s", warning)

    def after(self, instance: InstanceFile, record: Record) -> None:
        for note in run_notes(instance, record):
            if note not in self._said:
                self._said.add(note)
                _log.warning("%s", note)
