"""Vehicle routing with whole populations of random keys, on NVIDIA GPUs or the CPU."""

from importlib import import_module
from typing import TYPE_CHECKING

from gpusolve.system.checkout import find_folders_beside as _find_folders_beside
from gpusolve.system.version import __version__ as __version__

_find_folders_beside()

# Names are imported on first use, so that the command line starts without NumPy.
_HOMES = {
    "model.errors": "BackendError InputError Interrupted",
    "model.parts": (
        "Break Customer Depot Destination Floor Item Objective Overtime Profile Reloads Shipment "
        "Team Traffic Uncertainty VehicleType"
    ),
    "model.instance": "Instance replace",
    "model.plan": "Plan Position Route Stop",
    "checking": "check simulate",
    "solving.evaluator": "Evaluator",
    "algorithms.own.search": "Search",
    "formats": "read",
    "formats.native.instances": "write_instance",
    "plan_files.files": "read_plan write_plan",
    "solving.solver": "solve",
    "solving.many": "solve_many",
    "studies.pareto.tracing": "ParetoFront pareto",
    "plotting.plot": "plot",
    "studies.reports.reporting": "Report report",
    "studies.reports.tuner": "Tuned tune",
    "studies.sweeps.running": "sweep",
}

__all__ = [
    "BackendError",
    "Break",
    "Customer",
    "Depot",
    "Destination",
    "Evaluator",
    "Floor",
    "InputError",
    "Instance",
    "Interrupted",
    "Item",
    "Objective",
    "Overtime",
    "ParetoFront",
    "Plan",
    "Position",
    "Profile",
    "Reloads",
    "Report",
    "Route",
    "Search",
    "Shipment",
    "Stop",
    "Team",
    "Traffic",
    "Tuned",
    "Uncertainty",
    "VehicleType",
    "check",
    "pareto",
    "plot",
    "read",
    "read_plan",
    "replace",
    "report",
    "simulate",
    "solve",
    "solve_many",
    "sweep",
    "tune",
    "write_instance",
    "write_plan",
]

if TYPE_CHECKING:
    from gpusolve import instances as instances
    from gpusolve import rules as rules
    from gpusolve.algorithms.own.search import Search
    from gpusolve.checking import check, simulate
    from gpusolve.formats import read
    from gpusolve.formats.native.instances import write_instance
    from gpusolve.model.errors import BackendError, InputError, Interrupted
    from gpusolve.model.instance import Instance, replace
    from gpusolve.model.parts import (
        Break,
        Customer,
        Depot,
        Destination,
        Floor,
        Item,
        Objective,
        Overtime,
        Profile,
        Reloads,
        Shipment,
        Team,
        Traffic,
        Uncertainty,
        VehicleType,
    )
    from gpusolve.model.plan import Plan, Position, Route, Stop
    from gpusolve.plan_files.files import read_plan, write_plan
    from gpusolve.plotting.plot import plot
    from gpusolve.solving.evaluator import Evaluator
    from gpusolve.solving.many import solve_many
    from gpusolve.solving.solver import solve
    from gpusolve.studies.pareto.tracing import ParetoFront, pareto
    from gpusolve.studies.reports.reporting import Report, report
    from gpusolve.studies.reports.tuner import Tuned, tune
    from gpusolve.studies.sweeps.running import sweep
else:

    def __getattr__(name: str) -> object:
        if name in ("instances", "rules"):
            return import_module(f"gpusolve.{name}")
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"gpusolve.{module}"), name)
        raise AttributeError(f"module 'gpusolve' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "instances", "rules"]
