import pandas as pd

import gpusolve as g
from gpusolve import Customer, Depot, Instance, VehicleType

# The depot (row 0) closes at 40; the round trip takes 60.
i = Instance.from_arrays([[0, 0], [30, 0]], ready=[5, 0], deadline=[40, 100])
p = g.check(i, g.Plan((g.Route("vehicle", "0", "0", (g.Stop("1"),)),)))
print("feasible:", p.feasible, "duration:", p.routes[0].duration, "start:", i.start_time)
# The same labelled matrix with its rows and columns in another order.
m = pd.DataFrame([[0, 1, 50], [50, 0, 1], [1, 50, 0]], index=list("dab"), columns=list("dab"))
plan = g.Plan((g.Route("v", "d", "d", (g.Stop("a"), g.Stop("b"))),))
for order in ("dab", "dba"):
    i = Instance(
        [Depot("d")],
        [Customer("a"), Customer("b")],
        [VehicleType("v")],
        distance=m.loc[list(order), list(order)],
    )
    print(order, g.check(i, plan).objective)
