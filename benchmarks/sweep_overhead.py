"""How much of a sweep's wall time is not spent solving.

    python benchmarks/sweep_overhead.py --runs 200 --seconds 0.5 --workers 2

The whole command is timed, start-up included. The first sweep has an empty kernel cache, and the
second the cache that the first one left.
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

GPUSOLVE = [sys.executable, "-P", "-m", "gpusolve"]


def measure(folder: Path, output: str, workers: int) -> str:
    cache = folder / "cache"
    before = set(cache.glob("*.so"))
    started = time.monotonic()
    subprocess.run(
        [*GPUSOLVE, "sweep", "sweep.toml", "-o", output, "--workers", str(workers)],
        cwd=folder,
        env=os.environ | {"GPUSOLVE_CACHE_DIR": str(cache)},
        stdout=subprocess.DEVNULL,
        check=True,
    )
    wall = time.monotonic() - started
    with (folder / output / "results.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    solving = sum(float(row["seconds"]) for row in rows) / workers
    compiling = sum(float(row["compile_seconds"]) for row in rows) / workers
    return (
        f"{output} cache: {len(rows)} runs in {wall:.2f} s; a worker solved for {solving:.2f} s "
        f"and compiled or loaded kernels for {compiling:.2f} s; "
        f"{len(set(cache.glob('*.so')) - before)} libraries built; "
        f"overhead {100 * (1 - solving / wall):.1f}%"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=0.5)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--customers", type=int, default=200)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        generate = ["generate", "cvrp", "--customers", str(options.customers), "--seed", "1"]
        subprocess.run(
            [*GPUSOLVE, *generate, "-o", folder / "a.json"], stdout=subprocess.DEVNULL, check=True
        )
        (folder / "sweep.toml").write_text(
            f'instances = ["a.json"]\nseeds = {list(range(1, options.runs + 1))}\n'
            f'[solve]\nbackend = "cpu"\ntime_limit = {options.seconds}\n'
        )
        for output in ("cold", "warm"):
            print(measure(folder, output, options.workers), flush=True)


if __name__ == "__main__":
    main()
