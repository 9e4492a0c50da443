"""What stays in doubt about d after a criterion has chosen one fit among many."""

from dataclasses import dataclass

from ..._model import ProcessFit, Sample
from ..._storage import stored
from .differences import fit_with_differences
from .fit import ARFIMASearch, fit_arfima
from .space import ARFIMASpace

_SETTLED_ROWS = 2_000  # with more, the d that the data allow give all but the same intervals


@stored
@dataclass(frozen=True)
class SelectedSearch(ARFIMASearch):
    """A criterion makes d whole when the data cannot reject that, which on a short series proves little.

    So the doubt is that of the same orders with d free, and free whole differences if `may_difference`.
    """

    may_difference: bool = True

    def second_choice(self, sample: Sample) -> tuple[ProcessFit, float] | None:
        if sample.is_explained or sample.n_obs > _SETTLED_ROWS:
            return None
        p, q = self.space.p, self.space.q
        if self.may_difference:
            free = fit_with_differences(sample, p, q, self.method)
        elif self.space.n_d:
            return None  # this fit has d free already
        else:
            free = fit_arfima(sample, ARFIMASpace(p, q), self.method)
        if free.sample.is_explained:
            return None
        if not self.space.n_d:
            return free.process_fit(), 1.0
        if free.sample.differences == sample.differences:
            return free.search().second_choice(sample)
        # The criterion and the rule for whole differences disagree.
        return free.process_fit(), 0.5
