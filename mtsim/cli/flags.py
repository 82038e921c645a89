"""The flags that several commands share. Values stay text here: the parameter table checks them."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..engines import METHODS
from ..model.bundle import BUNDLE_NAMES, Bundle
from ..model.parameters import PARAMETERS, ParameterError, check
from ..model.presets import PRESETS, preset

_DEFAULTS = {
    "h": "1.5·d/N",
    "gdp_rule": "own",
    "contacts": "ring",
    "concentration": "20 for tubulin, 1 for actin and filopodium",
    "wash_at": "never",
    "max_minutes": "no limit",
    "seed": "drawn and reported",
    "threads": "all cores",
    "precision": "0.001 for a stall force, 0.02 for diffusion, else 0.01",
    "max_events": "3e8 for a stall force, else 1e8",
}
OF_THE_RUN = ("seed", "precision", "max_events", "threads", "method")
_TUBULIN = "For real microtubules use ageing-tubulin: plain tubulin's lifetime is right only near 12 µM."


def given(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


def bundle_from(options: argparse.Namespace) -> Bundle:
    """The flags go on top of the preset, if there is one. Its helix follows N and d."""
    flags, name = given(options, *BUNDLE_NAMES), getattr(options, "preset", None)
    if given(options, "concentration") and (name is None or "k_on" in flags):
        raise ParameterError("--concentration sets a preset's k_on: give it with --preset, and without --k-on.")
    if name is None:
        return Bundle(**flags)
    start, pitch = preset(name, options.concentration).as_dict(), PRESETS[name].pitch
    if flags.keys() & {"h", "offsets"}:
        start |= {"h": None, "offsets": None} | ({"n": None} if "offsets" in flags else {})
    elif pitch is not None and flags.keys() & {"n", "d"}:
        start["h"] = pitch * check("d", (start | flags)["d"]) / check("n", (start | flags)["n"])
    return Bundle(**start | flags)


def command(
    group: Any, name: str, summary: str, run: Callable[[argparse.Namespace], None] | None = None
) -> argparse.ArgumentParser:
    """Add a command, which calls `run` with its flags."""
    parser = group.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
    parser.set_defaults(run=run)
    return parser


def add(group: Any, *names: str, defaults: Mapping[str, Any] | None = None) -> None:
    """A flag for each of these parameters. `defaults` are those of a command that has its own."""
    for name in names:
        if name == "offsets":
            group.add_argument("--offsets", metavar="X,X,...", help="Any geometry, in nm, instead of --h.")
            continue
        if name == "method":
            group.add_argument("--method", metavar="{" + ",".join(METHODS) + "}", help="default: auto")
            continue
        p = PARAMETERS[name]
        default = f"{defaults[name]:g}" if defaults else _DEFAULTS.get(name) or f"{p.default:g}"
        each = " One value, or one for each protofilament, with commas." if name.startswith("theta") else ""
        shape = "{" + ",".join(p.choices) + "}" if p.choices else p.unit.replace("µ", "u").upper().replace("·", "*")
        group.add_argument(p.flag, metavar=shape or "X", help=f"{p.help}{each} (default: {default})")


def add_bundle(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the bundle")
    group.add_argument("--preset", metavar="NAME", help=f"Start from one of {', '.join(PRESETS)}. {_TUBULIN}")
    add(group, "concentration", *BUNDLE_NAMES)


def add_run(parser: argparse.ArgumentParser, names: Sequence[str] = OF_THE_RUN) -> None:
    group = parser.add_argument_group("the run")
    add(group, *names)
    add_json(group)


def add_json(group: Any) -> None:
    group.add_argument("--json", action="store_true", help="print the result as JSON")
    group.add_argument("--methods", action="store_true", help="also print a paragraph for a paper's Methods")


def add_out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", metavar="FILE", help="also write a .csv, .json, .html, .svg, .pdf or .png")
    add_unit(parser)


def add_unit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--unit", help="for the figure: a speed such as um/min or nm/s, a length, or a time")
