"""Slow, plain computations with full covariance matrices, to check the fast ones against."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.stats import multivariate_normal


def loglik(acovf, y):
    seen = ~np.isnan(y)
    return multivariate_normal(cov=toeplitz(acovf[: len(y)])[np.ix_(seen, seen)]).logpdf(y[seen])


def integrated(acovf, n, n_diffs):
    """The covariance of a summed process started at zero, and the polynomials that its start values add."""
    covariance = np.zeros((n, n))
    covariance[n_diffs:, n_diffs:] = toeplitz(acovf[: n - n_diffs])
    for _ in range(n_diffs):
        covariance = covariance.cumsum(0).cumsum(1)
    return covariance, np.vander(np.arange(n), n_diffs, increasing=True).astype(float)


def conditional(acovf, y, targets, n_diffs=0):
    """Mean and covariance of the target rows given the observed rows of y, by universal kriging."""
    targets = np.atleast_1d(targets)
    covariance, basis = integrated(acovf, max(targets.max() + 1, len(y)), n_diffs)
    seen = np.flatnonzero(~np.isnan(y))
    system = np.block(
        [[covariance[np.ix_(seen, seen)], basis[seen]], [basis[seen].T, np.zeros((n_diffs,) * 2)]]
    )
    right = np.vstack([covariance[np.ix_(seen, targets)], basis[targets].T])
    weights = np.linalg.solve(system, right)
    return y[seen] @ weights[: len(seen)], covariance[np.ix_(targets, targets)] - right.T @ weights


def rolling(acovf, y, first, horizon, n_diffs=0):
    return np.array(
        [conditional(acovf, y[: t - horizon + 1], t, n_diffs)[0][0] for t in range(first, len(y))]
    )


def gls(acovf, y, design):
    seen = ~np.isnan(y)
    weighted = np.linalg.solve(toeplitz(acovf[: len(y)])[np.ix_(seen, seen)], design[seen])
    covariance = np.linalg.inv(design[seen].T @ weighted)
    return covariance @ weighted.T @ y[seen], covariance


def fractional_matrix(d, n, window=None):
    from scipy.special import binom

    lags = np.arange(n)
    weights = binom(d, lags) * (-1.0) ** lags * (lags < (window or n))
    return np.tril(toeplitz(weights))
