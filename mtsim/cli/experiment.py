"""The commands trace and catastrophes."""

import math
from argparse import Namespace
from pathlib import Path
from typing import Any

from ..formats import exports
from ..formats.documents import document_of
from ..measure import text
from ..measure.catastrophes import RUN_EVENTS, Study, conduct
from ..measure.experiment import Experiment
from ..measure.lifetimes import Catastrophes
from ..measure.sweep import Threads, thread_count
from ..measure.trace import TRACE_EVENTS, Trace, Tracing
from ..model.load import Load
from ..model.parameters import PARAMETERS
from . import output, progress
from .arguments import bundle_from, given

_MOST_LINES = 40


def _experiment(options: Namespace, events: int) -> Experiment:
    load, budget = Load(**given(options, "force", "stiffness", "gap")), options.max_events or events
    return Experiment.checked(bundle_from(options), load, options.wash_at, options.seed, budget)


def _or_default(options: Namespace, *names: str) -> list[Any]:
    return [given(options, name).get(name, PARAMETERS[name].default) for name in names]


def _finish(result: Trace | Catastrophes, options: Namespace, target: Path | None, progress_made: float) -> None:
    if options.json:
        print(exports.to_json(document_of(result)))
    else:
        print(f"{result.events:,} events, seed {result.seed}. {result.note}".rstrip())
    if target:
        result.save(target)
    progress.end_if_draft(progress_made == 1)


def trace(options: Namespace) -> None:
    tracing = Tracing(_experiment(options, TRACE_EVENTS), *_or_default(options, "minutes", "points"))
    target, _ = output.target(options.out), thread_count(options.threads)
    run = progress.last_step("trace", tracing.steps).result()
    if not options.json:
        rows = list(zip(run.time, run.length, run.force, run.cap, strict=True))
        stride = max(1, math.ceil((len(rows) - 1) / _MOST_LINES))
        lines = [[text.number(value, 5).replace("nan", "–") for value in row] for row in rows[::stride]]
        output.print_table(("time (min)", "length (nm)", "force (pN)", "cap (GTP monomers)"), lines)
        if stride > 1:
            print(f"That is one point in {stride}; --json and --out have them all.")
    _finish(run, options, target, tracing.progress)


def catastrophes(options: Namespace) -> None:
    study = Study.checked(_experiment(options, RUN_EVENTS), *_or_default(options, "runs", "drop", "max_minutes"))
    target, pool = output.target(options.out), Threads(options.threads)
    last = progress.last_step("catastrophes", lambda: conduct([study], pool))
    if (found := last.results()[0]) is None:
        raise KeyboardInterrupt
    if not options.json:
        spread = f", with a spread of {text.number(found.deviation)} min" if found.resolved else ""
        print(f"time to a catastrophe: {text.lifetime(found)}{spread}")
        print(f"runs:                  {len(found.lives)}, of which {found.censored} censored")
        print(f"growth until then:     {text.with_error(found.growth, found.growth_error)} nm/min")
        if found.experiment.load.is_spring:
            print(f"greatest force:        {text.with_error(found.peak_force, found.peak_force_error)} pN")
    _finish(found, options, target, last.progress)
