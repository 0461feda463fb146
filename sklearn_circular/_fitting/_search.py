"""The search for the best of a likelihood's many maxima."""

from collections.abc import Callable

import numpy as np

from sklearn_circular._angles import wrap
from sklearn_circular._fitting._labels import LabelMatcher
from sklearn_circular._fitting._local import Fit, LocalSearch
from sklearn_circular._fitting._sample import Sample
from sklearn_circular._fitting._starts import Starts
from sklearn_circular._kernels import MODE_COLUMN, WEIGHT_COLUMN
from sklearn_circular._typing import FloatArray

_ROUGH_TOL = 1e-7
_ROUGH_MAX_ITER = 150
# A component at the width limit on fewer rows than this is a last resort.
_FEWEST_ROWS = 5
# So narrow beside the others, a component may be a fluke on any number of rows.
_HAIR_WIDTH = 0.03
_POOL_SIZE = 8

_Rank = tuple[bool, float]
_Pool = list[tuple[_Rank, Fit]]  # best first


def find_best_fit(
    local: LocalSearch,
    sample: Sample,
    init: FloatArray | None,
    n_init: int | None,
    rng: np.random.Generator,
    on_start: Callable[[], object] = lambda: None,
) -> Fit:
    """Return the best fit from many starts, calling ``on_start`` after each.

    With ``n_init`` of None, ``init`` is the only start. If that is None too, random
    starts are followed by changes to the best fits until they stop paying.
    """
    search = _Search(local, sample, rng, on_start)
    size = local.model.n_components
    if init is None:
        if n_init is not None:
            search.scatter(n_init)
        elif len(local.model.families) == len(local.model.family.shape) == 1:
            search.scatter(4)  # a lone location and width leave little to search
        else:
            search.scatter(4 + 6 * size)
            search.improve(patience=16 + 6 * size)
        return local.finish(sample, max(search.finalists(), key=search.rank))

    start = search.starts.fresh(init, plain=True)
    guides = [None, local.guide_for(sample)] if local.solver == "auto" else [None]
    best = max(
        (local.polish(sample, start, guide) for guide in guides), key=search.rank
    )
    on_start()
    search.scatter(0 if n_init is None else n_init - 1)
    matcher = LabelMatcher(local.model, sample, start)
    rivals = map(matcher.relabel, search.finalists())
    return local.finish(sample, max([best, *rivals], key=search.rank))


def _are_alike(first: Fit, second: Fit) -> bool:
    """Say whether two fits are one maximum, but for ripples and the order of labels."""
    weights, modes = (
        first.table[:, [c]] - second.table[:, c] for c in (WEIGHT_COLUMN, MODE_COLUMN)
    )
    widths = first.widths[:, None]
    shifts = np.abs(wrap(modes)) + np.abs(widths - second.widths)
    is_match = (np.abs(weights) < 0.02) & (shifts < 0.15 * widths)
    return bool(is_match.any(axis=0).all() and is_match.any(axis=1).all())


class _Search:
    """Keeps the distinct maxima found so far, best first."""

    def __init__(
        self,
        local: LocalSearch,
        sample: Sample,
        rng: np.random.Generator,
        on_start: Callable[[], object],
    ) -> None:
        self._local, self._sample = local, sample
        self._rng, self._on_start = rng, on_start
        self._coarse = sample.smoothed(96 + 32 * local.model.n_components)
        # On few distinct values the exact likelihood is as cheap as a smoothed one,
        # and can rank the maxima quite differently.
        self._is_exact = len(self._coarse) == len(sample)
        self.starts = Starts(local.model, self._coarse, local.min_width, rng)
        self._pool: _Pool = []
        # Gains in mean log-likelihood below this are not worth searching on for.
        self._resolution = max(1e-5, 0.01 / sample.n_rows)

    def rank(self, fit: Fit) -> _Rank:
        """Order fits by likelihood, with a handicap for those that rest on flukes.

        Some few of n rows always lie close by chance, and a needle on them gains
        about log(n). Such maxima are many, and none means anything.
        """
        n_rows = self._sample.n_rows
        is_needle = fit.needles(n_rows) | (fit.relative_widths < _HAIR_WIDTH)
        if not is_needle.any():
            return True, fit.value
        handicap = is_needle.sum() * np.log(n_rows) / n_rows
        rows = fit.table[is_needle & fit.is_at_limit, WEIGHT_COLUMN] * n_rows
        return bool((rows >= _FEWEST_ROWS).all()), fit.value - handicap

    def _try(self, start: FloatArray) -> bool:
        """Climb from a start, and say whether that gave a new best maximum."""
        if not self._is_exact:
            fit = self._local.explore(self._coarse, start, _ROUGH_TOL, _ROUGH_MAX_ITER)
        else:
            guide = self._coarse if self._rng.random() < 0.3 else None
            fit = self._local.polish(self._sample, start, guide)
        self._on_start()
        is_sound, value = rank = self.rank(fit)
        is_record = (
            not self._pool or (is_sound, value - self._resolution) > self._pool[0][0]
        )
        self._pool = self._insert(self._pool, rank, fit)
        return is_record

    def _insert(self, pool: _Pool, rank: _Rank, fit: Fit) -> _Pool:
        """Add a fit to a pool, unless a better one there resembles it."""
        kept = [(rank, fit)]
        for other_rank, other in pool:
            gap = abs(other.value - fit.value)
            if gap > 1e-9 and (
                gap > 100 * self._resolution or not _are_alike(fit, other)
            ):
                kept.append((other_rank, other))
            elif other_rank >= rank:
                return pool
        return sorted(kept, key=lambda entry: entry[0], reverse=True)[:_POOL_SIZE]

    def scatter(self, n_starts: int) -> None:
        for count in range(n_starts):
            self._try(self.starts.fresh(plain=count == 0))

    def improve(self, patience: int) -> None:
        misses = 0
        for _ in range(10 * patience):
            place = min(self._rng.geometric(0.5), len(self._pool)) - 1
            start = self.starts.near(self._pool[place][1].table)
            misses = 0 if self._try(start) else misses + 1
            if misses >= patience * (3 if self._is_rough() else 1):
                break

    def _is_rough(self) -> bool:
        """Say whether there seem to be many maxima that could be the best."""
        # Where the width limit binds, each heavy value has a maximum of its own.
        if any(fit.is_at_limit.any() for _, fit in self._pool):
            return True
        span = (self._pool[0][0][1] - self._pool[-1][0][1]) * self._sample.n_rows
        return self._is_exact and len(self._pool) == _POOL_SIZE and span < 5

    def finalists(self) -> list[Fit]:
        """Return the best few maxima, as fits to the exact data."""
        if self._is_exact or not self._pool:
            return [fit for _, fit in self._pool[:1]]
        local, sample = self._local, self._sample
        finer, guide = sample.smoothed(2 * len(self._coarse)), local.guide_for(sample)
        pool: _Pool = []
        for _, rough in self._pool:
            fit = local.explore(finer, rough.table, _ROUGH_TOL / 10, _ROUGH_MAX_ITER)
            pool = self._insert(pool, self.rank(fit), fit)

        # Smoothing costs sharp fits more than blunt ones, so any that might catch up
        # on the exact data gets the chance.
        finalists: list[Fit] = []
        leader, margin = pool[0][0][1], 3 / sample.n_rows
        for (_, value), fit in pool:
            if value >= leader - margin:
                lead = guide if len(guide) > 2 * len(finer) else None
                finalists.append(local.polish(sample, fit.table, lead))
                margin = max(
                    margin, 3 / sample.n_rows + 2 * (finalists[-1].value - fit.value)
                )
        return finalists
