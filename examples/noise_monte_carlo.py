"""Estimating d under added noise: the study of Leite (2011, UFRGS), with n = 1000.

Estimators that ignore the noise read too low, and the noise-aware Whittle estimator does not.

    python examples/noise_monte_carlo.py --replications 1000 --all-ratios --reference published.csv

A reference file has the columns d, noise_ratio, estimator, regression, alpha, mean and mse.
"""

import argparse
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

import sklm

N = 1000
MEMORIES = (0.1, 0.2, 0.3, 0.4)
ALPHAS = (0.4, 0.5, 0.6, 0.7, 0.8)
ESTIMATORS = {
    "css": sklm.ARFIMAForecaster(method="css"),
    **{f"gph_bartlett {alpha}": sklm.GPHEstimator(alpha, smoothing="bartlett") for alpha in ALPHAS},
    "whittle": sklm.WhittleEstimator(noise=True, sigma2=1.0),
}


def normal_noise(ratios: Sequence[int], replications: int, n_jobs: int | None = None) -> pd.DataFrame:
    """Unit innovation variance, and noise of variance `ratio`."""
    run = partial(sklm.monte_carlo, n=N, replications=replications, n_jobs=n_jobs, progress=False)
    cells = [(d, ratio) for d in MEMORIES for ratio in ratios]
    tables = {
        (d, ratio): run(sklm.processes.ARFIMA(d, noise_variance=ratio), ESTIMATORS, random_state=seed)
        for seed, (d, ratio) in enumerate(cells)
    }
    return pd.concat(tables, names=["d", "noise_ratio"])[["mean", "variance", "mse"]]


def log_chi_square_noise(replications: int, n_jobs: int | None = None) -> pd.DataFrame:
    """The noise of log squared returns, with one variance or the other known."""
    estimators = {
        "sigma2 known": ESTIMATORS["whittle"],
        "noise variance known": sklm.WhittleEstimator(noise=True, noise_variance=np.pi**2 / 2),
    }
    run = partial(sklm.monte_carlo, n=N, replications=replications, n_jobs=n_jobs, progress=False)
    draws = {d: partial(sklm.simulate.arfima, d=d, noise="log-chi-square") for d in MEMORIES[1:]}
    return pd.concat({d: run(draw, estimators) for d, draw in draws.items()}, names=["d"])[["mean", "mse"]]


def beside_published(table: pd.DataFrame, path: str) -> pd.DataFrame:
    published = pd.read_csv(path).query("regression.isna() or regression == 'ols'")
    suffix = published["alpha"].map(lambda alpha: "" if np.isnan(alpha) else f" {alpha}")
    published = published.assign(estimator=published["estimator"] + suffix).set_index(table.index.names)
    return table.join(published[["mean", "mse"]].add_prefix("published_"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=20)
    parser.add_argument("--all-ratios", action="store_true", help="noise ratios 1 to 10, not just 1 and 5")
    parser.add_argument("--reference", help="a CSV file of published figures to set beside ours")
    parser.add_argument("--n-jobs", type=int, default=None)
    options = parser.parse_args()
    results = normal_noise(
        range(1, 11) if options.all_ratios else (1, 5), options.replications, options.n_jobs
    )
    if options.reference:
        results = beside_published(results, options.reference)
    print(results.round(4).to_string(), end="\n\n")
    print(log_chi_square_noise(options.replications, options.n_jobs).round(4).to_string())
