"""The command scan."""

from argparse import Namespace, _SubParsersAction
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from .. import api, text
from ..model.bundle import BUNDLE_NAMES, THREE_START_PITCH
from ..model.parameters import PARAMETERS, PITCH, ParameterError, check, check_choice, quote
from ..results.scan import Scan
from . import flags
from .flags import bundle_from, given
from .output import print_table, report

_KEYWORDS = ("force", "stiffness", "gap", "wash_at", "runs", "drop", "max_minutes", "precision", "max_events")
SCANNED: dict[str, Any] = {
    "velocity": api.velocity,
    "stall": api.stall_force,
    "diffusion": api.diffusion,
    "catastrophes": api.catastrophes,
}
_GEOMETRIES = ("h", "offsets", "pitch")
_MOST_STEPS = 100_000


def add_commands(commands: "_SubParsersAction[Any]") -> None:
    parser = flags.command(commands, "scan", "run a measurement over a grid of parameters", _scan)
    parser.add_argument("measurement", metavar="MEASUREMENT", choices=list(SCANNED), help=", ".join(SCANNED))
    parser.add_argument(
        "--over",
        action="append",
        required=True,
        metavar="NAME=VALUES",
        help="such as n=3,5,8, or eps_l=0:5:11 for 11 values from 0 to 5; repeat it for a grid",
    )
    parser.add_argument("--pitch", help="let h follow N as pitch·d/N (default: the preset's, or 1.5; --h stays)")
    parser.add_argument("--file", help="a .json that points are saved to as they finish, and that a scan resumes from")
    flags.add_out(parser)
    parser.add_argument("--dask", metavar="ADDRESS", help="run on the Dask cluster that has this scheduler")
    own = parser.add_argument_group("the measurement's own")
    flags.add(own, "force", "stiffness", "gap", "wash_at", "runs", "drop", "max_minutes")
    flags.add_bundle(parser)
    flags.add_run(parser)


def _axis(spec: str) -> tuple[str, list[Any]]:
    name, _, listed = spec.partition("=")
    name = check_choice("--over", name.strip().replace("-", "_"), (*BUNDLE_NAMES, "pitch", "concentration", *_KEYWORDS))
    if name == "offsets":
        raise ParameterError("--over can't vary offsets, which are a list themselves. Use mtsim.scan in Python.")
    if name == "contacts" and any(letter.isdigit() for letter in listed):
        raise ParameterError("--over can vary contacts only by name. For lists of pairs, use mtsim.scan in Python.")
    parameter = PITCH if name == "pitch" else PARAMETERS[name]
    if ":" not in listed:
        return name, [parameter.check(value) for value in listed.split(",")]
    parts = listed.split(":")
    if len(parts) != 3 or not parts[2].isdecimal() or not 2 <= int(parts[2]) <= _MOST_STEPS or parameter.choices:
        raise ParameterError(f"A range must be FROM:TO:COUNT, with 2 to {_MOST_STEPS:,} values; got {quote(listed)}.")
    start, end, count = parts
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


def _scan(options: Namespace) -> None:
    grid = dict(map(_axis, options.over))
    repeated = grid if len(grid) < len(options.over) else given(options, *grid)  # under --over, or as a flag too
    if repeated:
        raise ParameterError(f"Give each parameter once: {', '.join(repeated)}.")
    keywords = {name: check(name, value) for name, value in given(options, *_KEYWORDS).items()}
    keywords |= given(options, "method", "pitch")
    start: Any = bundle_from(options)
    has_geometry = any(name in grid or given(options, name) for name in _GEOMETRIES)
    if options.preset is not None:
        start, keywords = options.preset, keywords | given(options, "concentration", *BUNDLE_NAMES)
    elif "concentration" in grid:
        raise ParameterError("A scan over concentration needs --preset.")
    elif grid.keys() & {"n", "d"} and not has_geometry:
        keywords["pitch"] = THREE_START_PITCH  # as each single command would have it
    elif options.pitch is not None and given(options, "h", "offsets"):
        raise ParameterError("Give only one of --h, --offsets and --pitch.")

    def run() -> Scan:
        keywords.update(given(options, "seed", "file", "threads"))
        with _cluster(options.dask) as cluster:
            return api.scan(SCANNED[options.measurement], start, grid, executor=cluster, **keywords)

    found = report(options, run, _print_scan)
    if found.complete and len(found.failures) == len(found.rows):
        raise ParameterError(f"Every point failed; the first with: {found.failures[0]['failure']}")


def _print_scan(found: Scan) -> None:
    quantity = next((column for column in found.export_layout().rows if column.label), None)
    lines = []
    for row in found.rows:
        if row["failure"] or quantity is None:
            outcome = "failed", row["failure"]
        else:
            outcome = (
                text.with_error(row[quantity.name], row["error"]) if row["resolved"] else "unresolved",
                row["note"],
            )
        lines.append([*(f"{row[name]}" for name in found.grid), *outcome])
    print_table((*found.grid, f"{quantity.name} ({quantity.unit})" if quantity else "", ""), lines)
    print(text.sentences(f"seed {found.seed}.", found.note))
