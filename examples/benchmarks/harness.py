"""Run one measurement in a process of its own, on one thread, and set up the peers' environments."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ONE_THREAD = dict.fromkeys(
    ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"], "1"
)
# whittlehurst pins an old NumPy, and fracdiff-modern does not declare all that it imports.
ENVIRONMENTS = {
    "peers": ["pyelw", "fracdiff-modern", "statsforecast", "scikit-learn", "statsmodels"],
    "whittlehurst": ["whittlehurst"],
}


def peer_python(name: str) -> Path:
    """The interpreter of a peer's environment, which is created beside this file on first use."""
    folder = HERE / f".venv-{name}"
    python = folder / "bin" / "python"
    if not (folder / "installed").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *ENVIRONMENTS[name]], check=True)
        (folder / "installed").touch()
    return python


def run(command: Sequence[Any]) -> Any:
    """The JSON on the last line that a command prints."""
    done = subprocess.run(
        list(map(str, command)), env=os.environ | ONE_THREAD, capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stderr}")
    return json.loads(done.stdout.splitlines()[-1])


def best_time(call: Callable[[], Any], budget: float = 1.0) -> tuple[float, Any]:
    """The shortest of as many calls as start within `budget` seconds, and the result."""
    best, deadline = float("inf"), time.perf_counter() + budget
    while True:
        start = time.perf_counter()
        result = call()
        best = min(best, time.perf_counter() - start)
        if time.perf_counter() > deadline:
            return best, result
        del result


def peak_megabytes() -> float:
    """Of this whole process, imports included. Only Linux reports it apart from the parent's."""
    status = Path("/proc/self/status")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024 if status.exists() else float("nan")
