"""The commands scan and diffusion."""

from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from .. import api, scanning
from ..formats import exports
from ..formats.documents import document_of
from ..measure import text
from ..measure.diffusion import DiffusionTask
from ..measure.settings import Settings
from ..measure.sweep import run_alone
from ..model.bundle import BUNDLE_NAMES, THREE_START_PITCH
from ..model.parameters import PARAMETERS, PITCH, ParameterError, check, check_choice, quote
from . import output, progress
from .arguments import SCANNED, bundle_from, given

_KEYWORDS = ("force", "stiffness", "gap", "wash_at", "runs", "drop", "max_minutes", "precision", "max_events")
_QUANTITY = {"stall": "stall_force", "catastrophes": "minutes"}
_GEOMETRIES = ("h", "offsets", "pitch")
_MOST_STEPS = 100_000


def _axis(spec: str) -> tuple[str, list[Any]]:
    name, _, listed = spec.partition("=")
    name = check_choice("--over", name.strip().replace("-", "_"), (*BUNDLE_NAMES, "pitch", "concentration", *_KEYWORDS))
    if name == "offsets":
        raise ParameterError("--over can't vary offsets, which are a list themselves. Use mtsim.scan in Python.")
    parameter = PITCH if name == "pitch" else PARAMETERS[name]
    if ":" not in listed:
        return name, [parameter.check(value) for value in listed.split(",")]
    start, end, count, *rest = *listed.split(":"), "", ""
    if rest[0] or not count.isdigit() or not 2 <= int(count) <= _MOST_STEPS or parameter.choices:
        raise ParameterError(f"A range must be FROM:TO:COUNT, with 2 to {_MOST_STEPS:,} values; got {quote(listed)}.")
    values = np.linspace(parameter.check(start), parameter.check(end), int(count))
    return name, [parameter.check(f"{value:.12g}") for value in values]


def _cluster(address: str | None) -> AbstractContextManager[Any]:
    if address is None:
        return nullcontext()
    try:
        from distributed import Client

        return Client(address, timeout=10)
    except ImportError:
        raise ParameterError("--dask needs Dask: pip install 'dask[distributed]'.") from None
    except (OSError, ValueError) as error:
        raise ParameterError(f"No Dask scheduler answers at {quote(address)}: {' '.join(str(error).split())}") from None


def scan(options: Namespace) -> None:
    grid, target = dict(map(_axis, options.over)), output.target(options.out)
    if len(grid) < len(options.over) or (twice := given(options, *grid)):
        raise ParameterError(
            f"Give each parameter once: {', '.join(grid if len(grid) < len(options.over) else twice)}."
        )
    keywords = {name: check(name, v) for name, v in given(options, *_KEYWORDS).items()} | given(
        options, "method", "pitch"
    )
    start: Any = bundle_from(options)
    if options.preset is not None:
        start, keywords = options.preset, keywords | given(options, "concentration", *BUNDLE_NAMES)
    elif "concentration" in grid:
        raise ParameterError("A scan over concentration needs --preset.")
    elif grid.keys() & {"n", "d"} and not (grid.keys() | given(options, *_GEOMETRIES).keys()) & {*_GEOMETRIES}:
        keywords["pitch"] = THREE_START_PITCH  # as each single command would have it
    elif options.pitch is not None and given(options, "h", "offsets"):
        raise ParameterError("Give only one of --h, --offsets and --pitch.")
    plan = scanning.Plan.checked(getattr(api, SCANNED[options.measurement]), start, grid, keywords, options.seed)
    with _cluster(options.dask) as cluster:
        steps = scanning.steps(plan, cluster, options.threads, options.file, options.seed is not None)
        try:
            found = progress.last_step("scan", lambda: steps).result()
        finally:
            steps.close()
    if options.json:
        print(exports.to_json(document_of(found)))
    else:
        quantity = _QUANTITY.get(options.measurement, options.measurement)
        lines = [[*(f"{row[name]}" for name in grid), *_outcome(row, quantity)] for row in found.rows]
        output.print_table((*grid, f"{quantity} ({exports.UNITS[quantity]})", ""), lines)
        print(f"seed {found.seed}. {found.note}".rstrip())
    if target:
        found.save(target)
    progress.end_if_draft(found.complete)
    if len(found.failures) == len(found.rows):
        raise ParameterError(f"Every point failed; the first with: {found.failures[0]['failure']}")


def _outcome(row: dict[str, Any], quantity: str) -> tuple[str, str]:
    if row["failure"]:
        return "failed", row["failure"]
    return text.with_error(row[quantity], row["error"]) if row["resolved"] else "unresolved", row["note"]


def diffusion(options: Namespace) -> None:
    bundle, target = bundle_from(options), output.target(options.out)
    precision = api.DIFFUSION_PRECISION if options.precision is None else options.precision
    settings = Settings.checked(options.seed, precision, "lattice", options.max_events)
    with progress.work_bar("diffusion", settings.max_events) as on_work:
        task = DiffusionTask(bundle, bundle.check_force(options.force or 0), settings)
        found = run_alone(task, options.threads, on_work)
    if options.json:
        print(exports.to_json(document_of(found)))
    else:
        speed = f", and v = {text.with_error(found.velocity, found.velocity_error)} nm/min"
        print(f"D = {text.with_error(found.value, found.error)} nm²/min{speed}" if found.resolved else "unresolved")
        print(f"{found.events:,} events, {found.seconds:.2g} s, seed {found.seed}. {found.note}".rstrip())
    if target:
        found.save(target)
