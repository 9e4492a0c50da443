"""How much clustering of volatility may hide in returns that show no significant amount."""

from dataclasses import dataclass

import numpy as np

from ..._model import ProcessFit, Sample
from ..._storage import stored
from ...processes import ARFIMA
from ..arfima.space import ARFIMASpace
from ..whittle import COARSE_BINS, whittle_terms
from .space import NoisySpace

_MEMORIES = np.linspace(0.025, 0.475, 10)
_SIZES = np.geomspace(1e-3, 1.0, 40)  # the standard deviation of the shocks over that of the noise


@stored
@dataclass(frozen=True)
class HiddenSignal:
    """The search of a model of constant volatility, whose own intervals would have next to no width."""

    def standard_errors(self, sample: Sample) -> dict[str, float]:
        return {}

    def second_choice(self, sample: Sample) -> tuple[ProcessFit, float]:
        """Memory plus noise at the mean of Whittle's likelihood, under flat priors on d and on the size."""
        d, size = (axis.ravel() for axis in np.meshgrid(_MEMORIES, _SIZES))
        band, space = sample.band.coarsened(COARSE_BINS), NoisySpace(ARFIMASpace(0, 0), None, None)
        values = whittle_terms(space.shape(band.freq), band, np.column_stack([d, -2 * np.log(size)]))[0]
        weights = np.exp(values.min() - values) * size  # the sizes are evenly spaced in their logarithm
        memory, share = np.average([d, size**2], axis=1, weights=weights).tolist()
        return ProcessFit(ARFIMA(memory, sigma2=share, noise_variance=1.0)), 1.0
