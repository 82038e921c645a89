"""One stall force, to a precision: the search, tried again if need be, and its result."""

import math
import time
from dataclasses import dataclass, replace
from typing import ClassVar

from ..engines.protocol import Flux, Workers
from ..engines.tip_shape import Drift
from ..engines.warm_up import warm_up
from ..model.bundle import Bundle
from ..model.parameters import MAX_PROTOFILAMENTS
from ..results import caveats, status
from ..results.stall_force import StallForce
from ..text import sentences
from .runs import Draft, gdp_share, sketch_if_direct
from .settings import RETRY_EVENTS, Settings
from .stall_search import StallSearch

_ROUGH = Draft(0.02, 3_000_000, 40_000_000)
_SKETCH = Draft(0.05, 0, 300_000, is_sketch=True)
_SHRINKS = "The bundle shrinks even without a load, so there is no force at which it stalls."
_LOST_IN_NOISE = "Near stall the velocity is lost in noise, so only an interval is known."
_TOO_MANY_STRANDS = (
    f"The weighted engine, which sees further, takes at most {MAX_PROTOFILAMENTS} strands in all copies."
)
_OUT_OF_RANGE = "The bundle was not seen to shrink at any load that the rates can hold."


@dataclass(frozen=True)
class StallTask:
    bundle: Bundle
    settings: Settings
    draft: Draft | None = None
    result_type: ClassVar = StallForce

    def __post_init__(self) -> None:
        self.settings.engines(self.bundle)  # refuses what can't be combined

    def drafts(self) -> tuple["StallTask", "StallTask | None"]:
        """A rough version to show first, which may turn out to be the whole result. It may follow a sketch."""
        if sketch := sketch_if_direct(_SKETCH, self.settings.engines(self.bundle)):
            return replace(self, draft=sketch), replace(self, draft=_ROUGH)
        return replace(self, draft=_ROUGH), None

    def run(self, workers: Workers) -> StallForce:
        warm_up(engines := self.settings.engines(self.bundle))
        started = time.perf_counter()
        search = StallSearch(self.bundle, self.settings, workers, self.draft)
        root = search.find()
        needs_retry = (
            root is None
            and bool(search.bracket.unresolved)
            and self.settings.may_retry
            and engines.rare_event is not None
        )
        is_draft = search.is_sketch or search.broke_off or (needs_retry and self.draft is not None)
        if needs_retry and not is_draft:
            spent = search.events
            search = StallSearch(self.bundle, replace(self.settings, max_events=RETRY_EVENTS), workers)
            search.events = spent
            root = search.find()
        low, high = search.bracket.low, search.bracket.high
        spanned = Flux(math.nan, math.nan) if low is None or high is None else Flux((low + high) / 2, (high - low) / 2)
        value, error = root or spanned
        if is_draft:
            verdict = status.DRAFT
        elif root:
            verdict = status.judge_precision(value, error, self.settings.precision)
        else:
            verdict = status.unresolved(_why_unresolved(search))
        return StallForce(
            value=value,
            error=error,
            resolved=root is not None,
            interval=(low, high),
            method=search.engine.name,
            events=search.events,
            seconds=time.perf_counter() - started,
            bundle=self.bundle,
            seed=self.settings.seed,
            status=verdict.status,
            note=sentences(verdict.note, caveats.on_drift(_drift_near_stall(search))),
            asked=self.settings.as_parameters(),
            error_is_bound=root is not None and search.is_bound,
            **gdp_share(self.bundle, search.at_root),
        )


def _drift_near_stall(search: StallSearch) -> Drift | None:
    if search.at_root:
        return search.at_root.drift
    return next(filter(None, (search.bracket.probes[force].drift for force in search.bracket.unresolved)), None)


def _why_unresolved(search: StallSearch) -> str:
    for force in search.bracket.unresolved:
        if caveat := search.bracket.probes[force].caveat:
            return caveat
    if search.bracket.high == 0:
        return _SHRINKS
    if search.bracket.high is None and not search.bracket.unresolved:
        return _OUT_OF_RANGE
    has_too_many = search.bundle.strand_count > MAX_PROTOFILAMENTS and not search.bundle.hydrolyses_or_ages
    return sentences(_LOST_IN_NOISE, _TOO_MANY_STRANDS if has_too_many else "")
