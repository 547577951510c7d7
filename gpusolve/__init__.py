"""Vehicle routing with whole populations of random keys, on NVIDIA GPUs or the CPU."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# Names are imported on first use, so that the command line starts without NumPy.
_HOMES = {
    "errors": "BackendError InputError Interrupted",
    "model": (
        "Customer Depot Destination Floor Instance Item Objective Team Traffic Uncertainty "
        "VehicleType replace"
    ),
    "plan": "Plan Position Route Stop",
    "checking": "check simulate",
    "evaluator": "Evaluator",
    "formats": "read",
    "formats.plans": "read_plan write_plan",
    "solver": "solve",
    "sweeps.running": "sweep",
}

__all__ = [
    "BackendError",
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
    "Plan",
    "Position",
    "Route",
    "Stop",
    "Team",
    "Traffic",
    "Uncertainty",
    "VehicleType",
    "check",
    "read",
    "read_plan",
    "replace",
    "simulate",
    "solve",
    "sweep",
    "write_plan",
]

if TYPE_CHECKING:
    from gpusolve.checking import check, simulate
    from gpusolve.errors import BackendError, InputError, Interrupted
    from gpusolve.evaluator import Evaluator
    from gpusolve.formats import read
    from gpusolve.formats.plans import read_plan, write_plan
    from gpusolve.model import (
        Customer,
        Depot,
        Destination,
        Floor,
        Instance,
        Item,
        Objective,
        Team,
        Traffic,
        Uncertainty,
        VehicleType,
        replace,
    )
    from gpusolve.plan import Plan, Position, Route, Stop
    from gpusolve.solver import solve
    from gpusolve.sweeps.running import sweep
else:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"gpusolve.{module}"), name)
        raise AttributeError(f"module 'gpusolve' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
