"""The commands and their flags. Values stay text here: the parameter table checks them."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from .._version import __version__
from ..engines import METHODS
from ..figures.captions import CAPTIONS
from ..model.bundle import BUNDLE_NAMES, Bundle
from ..model.parameters import PARAMETERS, ParameterError, check
from ..model.presets import PRESETS, preset

_DEFAULTS = {
    "h": "1.5·d/N",
    "gdp_rule": "own",
    "concentration": "20 for tubulin, 1 for actin",
    "wash_at": "never",
    "max_minutes": "no limit",
    "seed": "drawn and reported",
    "threads": "all cores",
    "precision": "0.001 for a stall force, 0.02 for diffusion, else 0.01",
    "max_events": "3e8 for a stall force, else 1e8",
}
SCANNED = {"velocity": "velocity", "stall": "stall_force", "diffusion": "diffusion", "catastrophes": "catastrophes"}
_TUBULIN = "Tubulin's rates were tuned at 20 µM; its lifetime depends on concentration far more steeply than measured."


class _Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        super().__init__(allow_abbrev=False, **keywords)  # an abbreviation would break when a flag is added

    def error(self, message: str) -> NoReturn:
        raise ParameterError(f"{' '.join(message.split())}. See '{self.prog} --help'.")


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    joined: list[str] = []
    for argument in arguments:  # argparse takes "-1e3" and "-1,2" for flags
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-(\d|\.\d|inf|nan)", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return _parser().parse_args(joined)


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


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="mtsim", description="How hard can a growing microtubule or filament bundle push?")
    parser.add_argument("--version", action="version", version=f"mtsim {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(group: Any, name: str, summary: str) -> argparse.ArgumentParser:
        return group.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")

    serve = command(commands, "serve", "serve the dashboard")
    serve.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    serve.add_argument("--port", default="8050", help="default: %(default)s")

    _simulation(command(commands, "velocity", "simulate one velocity"), "force")
    _simulation(command(commands, "stall", "simulate the stall force"))

    kinds = command(commands, "curve", "simulate a curve").add_subparsers(dest="kind", required=True, metavar="KIND")
    for kind, summary in (("force", "velocity against load"), ("h", "velocity against h"), ("stall", "stall force")):
        curve = command(kinds, kind, summary)
        curve.add_argument("--at", metavar="X,X,...", help="where to put the points, instead of the default grid")
        curve.add_argument("--out", metavar="FILE", help="also write a .csv, a .json or an .html figure")
        if kind == "stall":
            curve.add_argument("--against", default="eps_l", metavar="{eps_l,n}", help="default: %(default)s")
            curve.add_argument("--pitch", help="against N, let h follow as pitch·d/N (default: h stays)")
        _simulation(curve, *(["force"] if kind == "h" else []))

    trace = command(commands, "trace", "follow one bundle from a seed: its length, load and GTP cap")
    _experiment_flags(trace, "1e9", "minutes", "points")
    catastrophes = command(commands, "catastrophes", "grow many bundles from a seed, each until its catastrophe")
    _experiment_flags(catastrophes, "1e7", "runs", "drop", "max_minutes")

    diffusion = command(commands, "diffusion", "simulate how fast the length's variance grows")
    _add(diffusion, "force")
    diffusion.add_argument("--out", metavar="FILE", help="also write a .csv, a .json or an .html figure")
    _bundle_flags(diffusion)
    _run_flags(diffusion, has_method=False)
    _scan_flags(command(commands, "scan", "run a measurement over a grid of parameters"))

    figure = command(commands, "figure", "simulate a figure of the paper")
    figure.add_argument("name", metavar="NAME", choices=list(CAPTIONS), help=", ".join(CAPTIONS))
    figure.add_argument("--out", metavar="FOLDER", default=".", help="where NAME.html and NAME.csv go (default: here)")
    _run_flags(figure)

    _fit_flags(command(commands, "fit", "fit the paper's model, without hydrolysis, to force–velocity measurements"))
    command(commands, "worker", "compute for a dashboard that runs with MTSIM_REDIS_URL")
    return parser


def _add(group: Any, *names: str) -> None:
    for name in names:
        if name == "offsets":
            group.add_argument("--offsets", metavar="X,X,...", help="Any geometry, in nm, instead of --h.")
            continue
        p = PARAMETERS[name]
        default = _DEFAULTS.get(name) or f"{p.default:g}"
        each = " One value, or one for each protofilament, with commas." if name.startswith("theta") else ""
        shape = "{" + ",".join(p.choices) + "}" if p.choices else p.unit.replace("µ", "u").upper().replace("·", "*")
        group.add_argument(p.flag, metavar=shape or "X", help=f"{p.help}{each} (default: {default})")


def _bundle_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the bundle")
    group.add_argument("--preset", metavar="NAME", help=f"Start from one of {', '.join(PRESETS)}. {_TUBULIN}")
    _add(group, "concentration", *BUNDLE_NAMES)


def _experiment_flags(parser: argparse.ArgumentParser, budget: str, *own: str) -> None:
    _add(parser, *own, "wash_at")
    parser.add_argument("--out", metavar="FILE", help="also write a .csv, a .json or an .html figure")
    _add(parser.add_argument_group("the load: a force, or a stiffness and a gap"), "force", "stiffness", "gap")
    _bundle_flags(parser)
    group = parser.add_argument_group("the run")
    _add(group, "seed", "threads")
    group.add_argument("--max-events", metavar="X", help=f"The most work to spend on one run. (default: {budget})")
    group.add_argument("--json", action="store_true", help="print the result as JSON")


def _simulation(parser: argparse.ArgumentParser, *own: str) -> None:
    _add(parser, *own)
    _bundle_flags(parser)
    _run_flags(parser)


def _scan_flags(parser: argparse.ArgumentParser) -> None:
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
    parser.add_argument("--out", metavar="FILE", help="also write a .csv, a .json or an .html figure")
    parser.add_argument("--dask", metavar="ADDRESS", help="run on the Dask cluster that has this scheduler")
    own = parser.add_argument_group("the measurement's own")
    _add(own, "force", "stiffness", "gap", "wash_at", "runs", "drop", "max_minutes")
    own.add_argument("--method", metavar="{" + ",".join(METHODS) + "}", help="default: auto")
    _bundle_flags(parser)
    _run_flags(parser, has_method=False)


def _run_flags(parser: argparse.ArgumentParser, has_method: bool = True) -> None:
    group = parser.add_argument_group("the run")
    _add(group, "seed", "precision", "max_events", "threads")
    if has_method:
        group.add_argument("--method", default="auto", metavar="{" + ",".join(METHODS) + "}", help="default: auto")
    group.add_argument("--json", action="store_true", help="print the result as JSON")


def _fit_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, text or xlsx; - for standard input")
    parser.add_argument("--check", action="store_true", help="only read the file, and show what was read")
    parser.add_argument("--out", metavar="FILE", help="also write a .csv, a .json or an .html report")
    reading = parser.add_argument_group("reading (a column is its name, or its number from 1)")
    for quantity in ("force", "velocity", "error", "force-error"):
        more = {"force": "", "velocity": "; 2,3,4 for replicates"}.get(quantity, "; 3,4 for low and high; or none")
        reading.add_argument(f"--{quantity}-column", metavar="COLUMN", help=f"default: from the header{more}")
    reading.add_argument("--force-unit", metavar="UNIT", help="pN, nN or fN")
    reading.add_argument("--velocity-unit", metavar="UNIT", help="such as nm/s, um/min, nm/h or '1e-3 um/s'")
    reading.add_argument("--error-unit", metavar="UNIT", help="the same, %% or fraction (default: the velocity's)")
    reading.add_argument("--force-error-unit", metavar="UNIT", help="likewise (default: the force's)")
    reading.add_argument(
        "--error-kind", metavar="KIND", help="se, sd, variance, 2se, 2sd, ci95, or ci95t for Student's t"
    )
    reading.add_argument("--count", metavar="COLUMN", help="the n that goes with an SD: a column, n=25, or none")
    reading.add_argument("--flip-force", action="store_true", help="the file counts an opposing load as negative")
    reading.add_argument(
        "--condition-column", metavar="COLUMN", help="the column that tells stacked conditions apart; or none"
    )
    reading.add_argument("--condition", metavar="VALUE", help="the one to fit")
    reading.add_argument("--sheet", metavar="NAME", help="the sheet of an xlsx file (default: the one with a table)")
    reading.add_argument("--table", metavar="NUMBER", help="which one, if there are several with different headers")
    reading.add_argument("--doubtful", metavar="{use,skip}", help="rows that are hidden, struck out or starred")
    reading.add_argument(
        "--decimal", metavar="{point,comma}", help="which one marks decimals, if the file leaves it open"
    )
    fitting = parser.add_argument_group("fitting (a parameter that is given a value is held at it)")
    for name in ("k_on", "k_off", "eps_l"):
        p = PARAMETERS[name]
        fitting.add_argument(p.flag, metavar=p.unit.upper(), help=f"hold {p.symbol} at this value")
        fitting.add_argument(f"{p.flag}-bounds", metavar="LOW,HIGH", help=f"where to look for {p.symbol}")
    fitting.add_argument("--ratio-bounds", metavar="LOW,HIGH", help="where to look for k_on/k_off")
    _add(parser.add_argument_group("the bundle"), "n", "h", "offsets", "theta_l", "theta_f", "d", "kt")
    parser.add_argument("--k-hyd", help=argparse.SUPPRESS)  # so that the fit can say why it takes none
    run = parser.add_argument_group("the run")
    _add(run, "seed", "threads")
    run.add_argument("--json", action="store_true", help="print the result as JSON")
