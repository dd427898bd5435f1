#!/usr/bin/env python3
"""Time Crumple's implicit statics beside CalculiX, on one elastic-plastic mesh and the same cores.

beside_calculix.py -o bar                     303,450 unknowns
beside_calculix.py -o small --size 4x40       3,000 unknowns
beside_calculix.py -o bar --reuse             keep the CalculiX run that finished there

Each program uses its default solver and tolerances. CRUMPLE_BINARY and CCX_BINARY name them, if they are not
`crumple` and `ccx` on the path. It needs numpy and h5py.
"""

import argparse
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import asdict, dataclass
from pathlib import Path

import h5py  # type: ignore[import-untyped]
import numpy as np
from numpy.typing import NDArray

from study.errors import StudyError
from study.waisted_bar import WaistedBar


@dataclass(frozen=True)
class Cost:
    cores: int
    wall_seconds: float
    cpu_seconds: float
    peak_bytes: int


@dataclass(frozen=True)
class Run:
    """The displacements are in the order of the nodes' ids."""

    cost: Cost
    iterations: int | None
    displacements: NDArray[np.float64]


def program(variable: str, default: str) -> str:
    name = os.environ.get(variable, default)
    path = shutil.which(name)
    if path is None:
        raise StudyError(f"cannot find {name}; {variable} gives its path", 2)
    return os.path.abspath(path)


def measure(command: list[str], log: Path, cores: int) -> Cost:
    """Runs a command in the log's folder, from reading its input to writing its results."""
    pinned = []
    if shutil.which("taskset"):
        allowed = sorted(os.sched_getaffinity(0))
        if cores > len(allowed):
            raise StudyError(f"--cores is {cores}, but only {len(allowed)} may be used", 2)
        pinned = ["taskset", "-c", ",".join(map(str, allowed[-cores:]))]
    threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBER_OF_CPUS"], str(cores))
    start = time.perf_counter()
    with (
        log.open("w") as out,
        subprocess.Popen(pinned + command, cwd=log.parent, env=os.environ | threads, stdout=out, stderr=out) as child,
    ):
        try:
            _, status, usage = os.wait4(child.pid, 0)
        except KeyboardInterrupt:
            child.kill()
            raise
    if status:
        raise StudyError(f"{command[0]} ended with status {os.waitstatus_to_exitcode(status)}; see {log}", 1)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(cores, time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak)


def calculix_results(folder: Path) -> tuple[int, NDArray[np.float64]]:
    """Iterations and displacements. Its exit status does not show whether it reached the full load."""
    increments = [line.split() for line in (folder / "bar.sta").read_text().splitlines()[2:]]
    if not increments or float(increments[-1][4]) != 1 or not increments[-1][2].isdigit():
        raise StudyError(f"CalculiX did not reach the full load; see {folder / 'calculix.log'}", 1)
    table = np.loadtxt(folder / "bar.dat", comments="displacements")
    return sum(int(row[3]) for row in increments), table[np.argsort(table[:, 0]), 1:]


def run_calculix(bar: WaistedBar, folder: Path, cores: int, reuse: bool) -> Run:
    text, path, record = "\n".join(bar.calculix_lines()) + "\n", folder / "bar.inp", folder / "calculix.json"
    if reuse:
        if not record.exists():
            raise StudyError(f"{folder} holds no finished CalculiX run", 2)
        cost = Cost(**json.loads(record.read_text()))
        if path.read_text() != text or cost.cores != cores:
            raise StudyError(f"the CalculiX run in {folder} had another input or another number of cores", 2)
        return Run(cost, *calculix_results(folder))
    if record.exists():
        raise StudyError(f"{folder} holds a finished CalculiX run; --reuse keeps it, and -o names another folder", 2)
    path.write_text(text)
    cost = measure([program("CCX_BINARY", "ccx"), "-i", path.stem], folder / "calculix.log", cores)
    run = Run(cost, *calculix_results(folder))
    record.write_text(json.dumps(asdict(cost)))
    return run


def run_crumple(bar: WaistedBar, folder: Path, cores: int) -> Run:
    (folder / "bar.k").write_text("\n".join(bar.keyword_lines()) + "\n")
    command = [program("CRUMPLE_BINARY", "crumple"), "run", "bar.k", "--threads", str(cores), "--force"]
    cost = measure(command, folder / "crumple.log", cores)
    summary = json.loads((folder / "bar.out/summary.json").read_text())
    if summary["termination"] != "normal":
        raise StudyError(f"Crumple did not reach the full load; see {folder / 'crumple.log'}", 1)
    with h5py.File(folder / "bar.out/state.vtkhdf") as file:
        count, data = int(file["VTKHDF/NumberOfPoints"][0]), file["VTKHDF/PointData"]
        displacements = data["displacement"][-count:][np.argsort(data["node_id"][-count:])]
    return Run(cost, summary.get("implicit", {}).get("iterations"), displacements)


def row(name: str, *cells: object) -> str:
    return f"{name:20}" + "".join(f"{cell:>12}" for cell in cells)


def describe(name: str, run: Run) -> str:
    wall, cpu, peak = run.cost.wall_seconds, run.cost.cpu_seconds, run.cost.peak_bytes / 2**20
    return row(name, f"{wall:.1f}", f"{cpu:.1f}", f"{peak:.0f}", run.iterations or "-")


def compare(crumple: Run, calculix: Run) -> str:
    ours, theirs = crumple.cost, calculix.cost
    ratios = (
        ours.wall_seconds / theirs.wall_seconds,
        ours.cpu_seconds / theirs.cpu_seconds,
        ours.peak_bytes / theirs.peak_bytes,
    )
    largest = np.linalg.norm(calculix.displacements, axis=1).max()
    difference = np.linalg.norm(crumple.displacements - calculix.displacements, axis=1).max()
    return (
        row("Crumple / CalculiX", *(f"{ratio:.3f}" for ratio in ratios))
        + f"\nThe displacements differ by at most {difference / largest:.3%} of the largest, {largest:.4f} mm."
    )


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def size(text: str) -> WaistedBar:
    across, along = map(positive, text.split("x"))
    return WaistedBar(across, along)


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = top.add_argument
    add("-o", "--output", type=Path, required=True, metavar="DIR", help="the folder for inputs and results")
    add("--size", type=size, default="16x350", metavar="NxM", help="elements across and along (default: 16x350)")
    add("--cores", type=positive, default=1, metavar="N", help="cores for each program (default: 1)")
    add("--reuse", action="store_true", help="take CalculiX's results and times from an earlier run in DIR")
    add("--calculix-only", action="store_true", help="stop after CalculiX, to go on later with --reuse")
    return top


def execute(arguments: argparse.Namespace) -> None:
    bar, folder, cores = arguments.size, arguments.output, arguments.cores
    if not arguments.calculix_only:
        program("CRUMPLE_BINARY", "crumple")  # Missed now, rather than after CalculiX's long run.
    folder.mkdir(parents=True, exist_ok=True)
    print(f"{bar.unknowns:,} unknowns on {cores} core{'s' * (cores > 1)}", flush=True)
    calculix = run_calculix(bar, folder, cores, arguments.reuse)
    print(row("", "wall, s", "CPU, s", "peak, MiB", "iterations"))
    print(describe("CalculiX", calculix), flush=True)
    if not arguments.calculix_only:
        crumple = run_crumple(bar, folder, cores)
        print(describe("Crumple", crumple), compare(crumple, calculix), sep="\n")


def main() -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        execute(parser().parse_args())
    except (StudyError, OSError) as error:
        print(f"beside_calculix.py: {error}", file=sys.stderr)
        return error.status if isinstance(error, StudyError) else 1
    except KeyboardInterrupt:
        print("beside_calculix.py: interrupted", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
