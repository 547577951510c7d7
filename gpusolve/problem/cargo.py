"""An instance's loads and capacities as arrays, with a row for each kind of load."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from gpusolve.model.instance import Instance
from gpusolve.model.loads import amounts, capacities
from gpusolve.model.parts import Customer
from gpusolve.model.quantities import Matrix
from gpusolve.problem import uses
from gpusolve.problem.arithmetic import Ints


class Cargo:
    def __init__(
        self, instance: Instance, customers: Sequence[Customer], customer_of_visit: Ints
    ) -> None:
        self._instance, self._customers, self._rows = instance, customers, customer_of_visit
        self._types = uses.vehicle_types(instance)
        self.brought = self._per_visit("demand")
        self.capacities = np.array([capacities(instance, kind.capacity) for kind in self._types]).T
        self.supplies = np.array(
            [capacities(instance, each.capacity) for each in instance.depots]
        ).T
        self._tightest = int((self.brought.sum(axis=1) / self.capacities.max(axis=1)).argmax())

    def _per_visit(self, name: str) -> Matrix:
        loads = [getattr(customer, name) for customer in self._customers]
        if any(isinstance(load, dict) for load in loads) or self._instance.load_kinds:
            loads = [amounts(self._instance, load) for load in loads]
        return np.ascontiguousarray(np.array(loads, float).reshape(len(loads), -1)[self._rows].T)

    @cached_property
    def taken_on(self) -> Matrix:
        """Pickups, and shipments, which count as less than nothing where they are delivered."""
        taken, shipment_of = self._per_visit("pickup"), self._instance.shipment_of
        for visit, customer in enumerate(self._customers if shipment_of else ()):
            if shipment := shipment_of.get(customer.id):
                sign = 1 if customer.id == shipment.pickup else -1
                taken[:, visit] += sign * np.array(amounts(self._instance, shipment.amount))
        return taken

    @cached_property
    def handled(self) -> Matrix:
        """The most that each visit adds to what is on board."""
        return np.asarray(self.brought + np.maximum(self.taken_on, 0))

    @property
    def demand(self) -> Matrix:
        """Of the kind that fills the most vehicles. The search steers by this one."""
        return np.asarray(self.brought[self._tightest])

    @property
    def route_capacity(self) -> Matrix:
        """Per type, how much of that kind all the trips of a route can bring."""
        trips = np.array([1 + uses.most_reloads(kind) for kind in self._types])
        return np.asarray(self.capacities[self._tightest] * trips)

    @property
    def depot_capacity(self) -> Matrix:
        return np.asarray(self.supplies[self._tightest])
