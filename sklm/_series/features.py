"""scikit-learn's conventions on the columns of X, and all-or-nothing fitting."""

import copy
import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils.validation import validate_data

from .._constraints import check_parameters
from .table import Table, read_table

_Fit = TypeVar("_Fit", bound=Callable[..., Any])

OWN_REGRESSOR = (
    "X is the target y itself. Once a Pipeline has transformed it, it serves as a regressor for its own row, "
    "which leaks the answer. To model the series alone, call fit(y)."
)


def atomic_fit(fit: _Fit) -> _Fit:
    """Check the declared parameters, fit a blank copy, and adopt its state only if that succeeds."""

    @functools.wraps(fit)
    def wrapper(self: Any, *args: Any, **kwargs: Any) -> Any:
        check_parameters(self, self._constraints)
        draft = copy.copy(self)
        for name in [name for name in vars(draft) if name.endswith("_")]:
            delattr(draft, name)
        fit(draft, *args, **kwargs)
        vars(self).clear()
        vars(self).update(vars(draft))
        return self

    return cast(_Fit, wrapper)


def record_features(estimator: BaseEstimator, table: Table) -> None:
    estimator.n_features_in_ = len(table.values)
    if table.feature_names is not None:
        estimator.feature_names_in_ = table.feature_names


def read_features(estimator: BaseEstimator, X: Any, *, check_names: bool = True) -> Table:
    """Read X and check its columns against those seen in `fit`."""
    table = read_table(X, "X")
    expected = estimator.n_features_in_
    if table.is_flat and expected > 1:
        raise ValueError(
            f"X is 1-D, but {type(estimator).__name__} was fitted on {expected} columns. Reshape your data: "
            "X.reshape(1, -1) if it is a single row."
        )
    if check_names and not table.is_flat and table.columns is not None:
        validate_data(estimator, X, reset=False, skip_check_array=True)
    if len(table.values) != expected:
        raise ValueError(
            f"X has {len(table.values)} features, but {type(estimator).__name__} is expecting {expected} "
            "features as input."
        )
    return table


def is_same_series(first: Table, second: Table) -> bool:
    """Whether two inputs hold the same single column, as the caller ordered it."""
    one, other = (table.values[:, ::-1] if table.newest_first else table.values for table in (first, second))
    return len(one) == 1 and np.array_equal(one, other, equal_nan=True)


def is_target(X: Any, y: Any) -> bool:
    """Whether X is just the target again. Either may be no series at all, such as class labels."""
    try:
        return np.size(X) == np.size(y) and is_same_series(read_table(X, "X"), read_table(y, "y"))
    except ValueError:
        return False


def refuse_flat_features() -> ValueError:
    return ValueError(
        "X is 1-D and differs from y. For one series call fit(y), also on a Pipeline that transforms it. "
        "If X is another variable, Reshape your data with X.reshape(-1, 1) or X.to_frame()."
    )
