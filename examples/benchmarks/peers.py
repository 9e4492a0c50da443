"""Time sklm beside each peer on the same data and one thread, and check that the answers agree.

    python examples/benchmarks/peers.py [--only TEXT] [--rounds 3] [--alone]

The Python peers are installed on first use, into environments beside this file. The R peers need
``apt install r-cran-fracdiff r-cran-forecast``, and are left out without it.
"""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from harness import HERE, peer_python, run

from sklm.processes import ARFIMA, FGN, FOU

_SLOW = 10  # seconds; a peer this slow is timed once


class Job(NamedTuple):
    name: str
    draw: Callable[..., np.ndarray]
    ours: str
    peer: str | None = None
    tolerance: float | None = None  # on the largest gap between the answers
    options: tuple[int, ...] = ()


def walks(n: int, k: int, random_state: int) -> np.ndarray:
    return np.random.default_rng(random_state).normal(size=(n, k)).cumsum(axis=0)


def draws(process: Any, n: int) -> Callable[..., np.ndarray]:
    return partial(process.sample, n)


MIXED, PLAIN = ARFIMA(0.3, [0.5], [0.3]), ARFIMA(0.3)
WIDE = partial(walks, 10**5, 20)
JOBS = [
    # At this length the likelihood is too flat for two methods to agree closely.
    Job("exact ML ARFIMA(1,d,1), n = 1e3", draws(MIXED, 1000), "sklm_mle", "R_mle", 0.05),
    *(
        Job(f"exact ML ARFIMA(1,d,1), n = 1e{k}", draws(MIXED, 10**k), "sklm_mle", "R_mle", 0.005)
        for k in (4, 5, 6)
    ),
    Job("automatic orders, n = 1e4", draws(MIXED, 10**4), "sklm_auto", "R_auto", 0.1),
    *(
        Job(
            f"differencer 1e5 x 20, window {size}",
            WIDE,
            "sklm_difference",
            "fracdiff_difference",
            1e-9,
            (size,),
        )
        for size in (10, 1000, 10**5)
    ),
    Job("differencer, window 10, no history", WIDE, "sklm_stateless", "fracdiff_difference", 1e-9, (10,)),
    # Both find d to 0.01, on different grids.
    Job("d='adf' 1e4 x 10, window 100", partial(walks, 10**4, 10), "sklm_adf", "fracdiff_adf", 0.01, (100,)),
    Job("local Whittle, n = 1e5", draws(PLAIN, 10**5), "sklm_local", "pyelw_local", 1e-4),
    Job("exact two-step, n = 1e5", draws(PLAIN, 10**5), "sklm_two_step", "pyelw_two_step", 1e-4),
    Job("Whittle for FGN, n = 1e5", draws(FGN(0.8), 10**5), "sklm_fgn", "whittlehurst_fgn", 1e-3),
    Job("GPH, n = 1e6", draws(PLAIN, 10**6), "sklm_gph", "scipy_fft"),
    Job("FOU(2) and 1000 predictions, n = 1e5", draws(FOU([0.3, 0.8], 0.7, dt=0.01), 101_000), "sklm_fou"),
    Job("search, 9 orders x 5 folds, n = 1000", draws(MIXED, 1000), "sklm_search"),
    Job("search, 6 orders x 4 folds, n = 1000", draws(ARFIMA(0.3, [-0.4]), 1000), "sklm_small_search"),
]


def command(contestant: str) -> list[Any] | None:
    library, _, name = contestant.partition("_")
    if library == "R":
        return ["Rscript", HERE / "contestants.R", name] if shutil.which("Rscript") else None
    if library in ("sklm", "scipy"):
        return [sys.executable, HERE / "contestants.py", contestant]
    return [
        peer_python(library if library == "whittlehurst" else "peers"),
        HERE / "contestants.py",
        contestant,
    ]


def measure(job: Job, path: Path, rounds: int, alone: bool) -> dict[str, Any]:
    """The sides take turns, so that a busy spell of the machine hits both."""
    np.save(path, job.draw(random_state=0))
    commands = {"sklm": command(job.ours), "peer": None if alone or job.peer is None else command(job.peer)}
    best: dict[str, Any] = {}
    for _ in range(rounds):
        for side, start in commands.items():
            if start and not (side in best and best[side]["seconds"] > _SLOW):
                found = run([*start, path, *job.options])
                best[side] = min(best.get(side, found), found, key=lambda result: result["seconds"])
    row = {"sklm s": best["sklm"]["seconds"], "sklm MB": best["sklm"]["megabytes"]}
    if job.peer and "peer" in best:
        row |= {"peer": job.peer.partition("_")[0], "peer s": best["peer"]["seconds"]}
        row |= {"peer MB": best["peer"]["megabytes"], "times faster": row["peer s"] / row["sklm s"]}
        if job.tolerance is not None:
            row["gap"] = np.abs(np.subtract(best["sklm"]["answer"], best["peer"]["answer"])).max()
            row["agree"] = bool(row["gap"] <= job.tolerance)
    return row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="run the jobs whose name holds this text")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--alone", action="store_true", help="leave the peers out")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        rows = {
            job.name: measure(job, Path(folder, "data.npy"), options.rounds, options.alone)
            for job in JOBS
            if options.only in job.name
        }
    print(pd.DataFrame(list(rows.values()), list(rows)).to_string(float_format="{:.4g}".format, na_rep=""))
    if disagreements := [name for name, row in rows.items() if not row.get("agree", True)]:
        sys.exit(f"The answers differ for: {disagreements}")
