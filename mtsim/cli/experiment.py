"""The commands that grow a bundle from a seed: trace, catastrophes and dynamics."""

import math
from argparse import ArgumentParser, Namespace, _SubParsersAction
from functools import partial
from typing import Any

from .. import api, text
from ..model.load import Load
from ..results.catastrophes import Catastrophes
from ..results.condition import QUANTITIES
from ..results.dynamics import Dynamics
from ..results.trace import Trace
from . import flags
from .flags import bundle_from, given
from .output import print_table, report

_KEYWORDS = (
    "minutes",
    "points",
    "runs",
    "drop",
    "max_minutes",
    "frame",
    "precision",
    "wash_at",
    "seed",
    "max_events",
    "threads",
)
_MOST_LINES = 40


def add_commands(commands: "_SubParsersAction[Any]") -> None:
    summary = "follow one bundle from a seed: its length, load and GTP cap"
    parser = flags.command(commands, "trace", summary, partial(_run, api.trace, _print_trace))
    _add_flags(parser, "on one run. (default: 1e9)", "minutes", "points", "wash_at")
    summary = "grow many bundles from a seed, each until its catastrophe"
    parser = flags.command(commands, "catastrophes", summary, partial(_run, api.catastrophes, _print_catastrophes))
    _add_flags(parser, "on one run. (default: 1e7)", "runs", "drop", "max_minutes", "wash_at")
    summary = "film bundles from a seed, and measure their speeds, rates, lifetime and force as a lab does"
    parser = flags.command(commands, "dynamics", summary, partial(_run, api.dynamics, _print_dynamics))
    flags.add(parser, "drop", "precision", "max_minutes", defaults=api.dynamics.__kwdefaults__)
    _add_flags(parser, "on all tracks. (default: 1e8)", "frame")


def _add_flags(parser: ArgumentParser, budget: str, *own: str) -> None:
    flags.add(parser, *own)
    flags.add_out(parser)
    flags.add(parser.add_argument_group("the load: a force, or a stiffness and a gap"), "force", "stiffness", "gap")
    flags.add_bundle(parser)
    group = parser.add_argument_group("the run")
    flags.add(group, "seed", "threads")
    group.add_argument("--max-events", metavar="X", help=f"The most work to spend {budget}")
    flags.add_json(group)


def _run(function: Any, describe: Any, options: Namespace) -> None:
    load = Load(**given(options, "force", "stiffness", "gap"))
    report(options, partial(function, bundle_from(options), load, **given(options, *_KEYWORDS)), describe)


def _print_work(result: Trace | Catastrophes) -> None:
    print(text.sentences(f"{result.events:,} events, seed {result.seed}.", result.note))


def _print_trace(run: Trace) -> None:
    rows = list(zip(run.time, run.length, run.force, run.cap, strict=True))
    stride = max(1, math.ceil((len(rows) - 1) / _MOST_LINES))
    lines = [["–" if math.isnan(value) else text.number(value, 5) for value in row] for row in rows[::stride]]
    print_table(("time (min)", "length (nm)", "force (pN)", "cap (GTP monomers)"), lines)
    if stride > 1:
        print(f"That is one point in {stride}; --json and --out have them all.")
    _print_work(run)


def _print_catastrophes(found: Catastrophes) -> None:
    spread = f", with a spread of {text.number(found.deviation)} min" if found.resolved else ""
    print(f"time to a catastrophe: {found.headline(text.with_error)}{spread}")
    print(f"runs:                  {len(found.lives)}, of which {found.censored} censored")
    print(f"growth until then:     {found.growth_in_words()}")
    if found.experiment.load.is_spring:
        print(f"greatest force:        {found.peak_force_in_words()}")
    _print_work(found)


def _print_dynamics(found: Dynamics) -> None:
    (point,) = found.points
    lines = [(quantity.label, words) for quantity in QUANTITIES if (words := point.in_words(quantity))]
    if lines:
        print_table(lines[0], lines[1:])
    else:
        print(found.headline())
    counts = f"{point.tracks} tracks, with {point.catastrophes} catastrophes and {point.rescues} rescues"
    print(text.sentences(f"{counts}; seed {found.seed}.", found.note))
