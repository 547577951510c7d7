"""What people pass from pandas and NumPy. Each line should print ok with objective 24."""

import numpy as np
import pandas as pd

import gpusolve
from gpusolve import Customer, Depot, Instance, VehicleType

df = pd.DataFrame({"id": [100, 101, 102], "x": [0, 3, 0], "y": [0, 4, 7], "demand": [0, 4, 5]})
M = np.array([[0, 5, 7], [5, 0, 4], [7, 4, 0]])
van = [VehicleType("van", capacity=6)]
yard = [Depot("yard", 0, 0)]
A = Instance.from_arrays


def solve(instance, **more):
    return gpusolve.solve(instance, **{"generations": 2, "threads": 1, **more})


tries = {
    "frame and series": lambda: solve(A(df[["x", "y"]], demand=df.demand, vehicles=van)),
    "nullable Int64": lambda: solve(
        A(df[["x", "y"]].astype("Int64"), demand=df.demand.astype("Int64"), vehicles=van)
    ),
    "filtered index": lambda: solve(
        A(df[["x", "y"]], demand=df.demand[df.demand > 0], vehicles=van)
    ),
    "uint8, float32": lambda: solve(
        A(df[["x", "y"]].to_numpy("float32"), demand=df.demand.to_numpy("uint8"), vehicles=van)
    ),
    "matrix as frame": lambda: solve(
        A(distance=pd.DataFrame(M, list("abc"), list("abc")), demand=df.demand, vehicles=van)
    ),
    "matrix as int32 in Instance": lambda: solve(
        Instance(
            depots=yard,
            customers=[Customer("a", demand=4), Customer("b", demand=5)],
            vehicles=van,
            distance=M.astype("int32"),
        )
    ),
    "frame in Instance": lambda: solve(
        Instance(
            depots=yard,
            customers=[Customer("a", demand=4), Customer("b", demand=5)],
            vehicles=van,
            distance=pd.DataFrame(M),
        )
    ),
    "numpy scalars in fields": lambda: solve(
        Instance(
            depots=yard,
            customers=[Customer(str(i), df.x[i], df.y[i], demand=df.demand[i]) for i in (1, 2)],
            vehicles=[VehicleType("van", count=np.int64(2), capacity=np.int32(6))],
        )
    ),
    "count from np.ceil": lambda: solve(
        A(
            df[["x", "y"]],
            demand=df.demand,
            vehicles=[VehicleType("van", count=np.ceil(df.demand.sum() / 6), capacity=6)],
        )
    ),
    "integer ids": lambda: solve(
        Instance(
            depots=yard,
            customers=[Customer(r.id, r.x, r.y, demand=r.demand) for r in df[1:].itertuples()],
            vehicles=van,
        )
    ),
    "numpy strings as ids": lambda: solve(
        Instance(
            depots=yard,
            customers=[
                Customer(i, x, y, demand=q)
                for i, x, y, q in zip(
                    np.array(["a", "b"]), df.x[1:], df.y[1:], df.demand[1:], strict=True
                )
            ],
            vehicles=van,
        )
    ),
    "blank deadline (NaN)": lambda: solve(
        A(df[["x", "y"]], demand=df.demand, deadline=pd.Series([None, 50, None]), vehicles=van)
    ),
    "inf on the diagonal": lambda: solve(
        A(distance=M + np.diag([np.inf] * 3), demand=df.demand, vehicles=van)
    ),
    "numpy options": lambda: solve(
        A(df[["x", "y"]], demand=df.demand, vehicles=van),
        seed=np.int64(3),
        generations=np.int32(2),
        population=np.int64(4),
        time_limit=np.float32(1),
    ),
}
for name, run in tries.items():
    try:
        print(name, "ok", run().objective)
    except Exception as error:
        print(name, "FAILS", type(error).__name__, error)
