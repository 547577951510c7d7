"""How a sweep makes an instance that it does not read as it stands."""

from msgspec import Struct
from msgspec.structs import asdict

from gpusolve.instances import generate
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance, replace


class Generation(Struct, frozen=True, kw_only=True):
    """The arguments of `generate`. Without `bans`, every vehicle may use every arc."""

    family: str
    customers: int
    seed: int = 1
    depots: int | None = None
    vehicles: int | None = None
    teams: int | None = None
    destinations: int | None = None
    bans: bool = True

    def instance(self) -> Instance:
        arguments = asdict(self)
        del arguments["bans"]
        made = generate(**arguments)
        if self.bans:
            return made
        if self.family not in ("location", "mixed"):
            raise InputError(f"bans: the family {self.family} has none; leave it out")
        fleet = [replace(vehicle, banned_arcs=()) for vehicle in made.vehicles]
        return replace(made, vehicles=fleet, name=f"{made.name}-no-bans")


class Conversion(Struct, frozen=True):
    """The arguments of `convert --as`."""

    family: str
    seed: int

    @property
    def suffix(self) -> str:
        return f"-{self.family}" + f"-s{self.seed}" * (self.seed != 1)
