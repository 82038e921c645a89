"""The commands that simulate under a constant load: velocity, stall, diffusion and curve."""

import inspect
from argparse import Namespace, _SubParsersAction
from functools import partial
from typing import Any

from .. import api, text
from ..formats.export import DRAFT
from ..model.parameters import PARAMETERS
from ..results.curve import Curve
from ..results.diffusion import Diffusion
from ..results.simulated_value import SimulatedValue
from ..results.stall_force import StallForce
from ..results.velocity import Velocity
from . import flags
from .flags import bundle_from, given
from .output import print_table, report


def add_commands(commands: "_SubParsersAction[Any]") -> None:
    _one_value(commands, "velocity", "simulate one velocity", api.velocity, _print_velocity)
    _one_value(commands, "stall", "simulate the stall force", api.stall_force, _print_stall_force)
    summary = "simulate how fast the length's variance grows"
    _one_value(commands, "diffusion", summary, api.diffusion, _print_diffusion)

    kinds = flags.command(commands, "curve", "simulate a curve").add_subparsers(
        dest="kind", required=True, metavar="KIND"
    )
    for kind, summary in (("force", "velocity against load"), ("h", "velocity against h"), ("stall", "stall force")):
        parser = flags.command(kinds, kind, summary, _curve)
        parser.add_argument("--at", metavar="X,X,...", help="where to put the points, instead of the default grid")
        if kind == "stall":
            parser.add_argument("--against", default="eps_l", metavar="{eps_l,n}", help="default: %(default)s")
            parser.add_argument("--pitch", help="against N, let h follow as pitch·d/N (default: h stays)")
        if kind == "h":
            flags.add(parser, "force")
        flags.add_out(parser)
        flags.add_bundle(parser)
        flags.add_run(parser)


def _one_value(commands: Any, name: str, summary: str, function: Any, describe: Any = print) -> None:
    """A command that calls a public function, with a flag for each argument, and has `describe` print the result."""
    _bundle, *arguments = inspect.signature(function).parameters

    def run(options: Namespace) -> None:
        report(options, partial(function, bundle_from(options), **given(options, *arguments)), describe)

    parser = flags.command(commands, name, summary, run)
    flags.add(parser, *(name for name in arguments if name not in flags.OF_THE_RUN))
    flags.add_out(parser)
    flags.add_bundle(parser)
    flags.add_run(parser, [name for name in flags.OF_THE_RUN if name in arguments])


def _print_work(found: SimulatedValue, engine: str = "") -> None:
    work = f"{found.events:,} events, {found.seconds:.2g} s, seed {found.seed}."
    print(text.sentences(f"{engine}, {work}" if engine else work, found.note))


def _print_gdp_share(point: Velocity | StallForce) -> None:
    if point.bundle.k_hyd and point.gdp_share is not None:
        share = text.with_error(point.gdp_share, point.gdp_share_error or 0)
        print(f"GDP decides a tip's off-rate {share} of the time")


def _print_velocity(point: Velocity) -> None:
    print(f"{'v = ' if point.resolved else ''}{point.headline(text.with_error)} at F = {point.force:g} pN")
    if point.j_plus and point.j_minus:
        print(f"J+ = {text.with_error(*point.j_plus)}, J− = {text.with_error(*point.j_minus)} layers/min")
    _print_gdp_share(point)
    _print_work(point, point.method)


def _print_stall_force(point: StallForce) -> None:
    print(f"simulated stall force: {point.headline(text.with_error)}")
    label = "without hydrolysis:" if point.bundle.hydrolyses_or_ages else "exact stall force:"
    print(f"{label:23}{text.number(point.theory, 6)} pN")
    _print_gdp_share(point)
    _print_work(point, point.method)


def _print_diffusion(found: Diffusion) -> None:
    if found.resolved:
        velocity = text.with_error(found.velocity, found.velocity_error)
        print(f"D = {text.with_error(found.value, found.error)} nm²/min, and v = {velocity} nm/min")
    else:
        print("unresolved")
    _print_work(found)


def _curve(options: Namespace) -> None:
    bundle, keywords = bundle_from(options), given(options, "force", *flags.OF_THE_RUN)
    if options.kind == "force":
        snapshots = api.force_curve(bundle, options.at, **keywords)
    elif options.kind == "h":
        snapshots = api.h_curve(bundle, h_values=options.at, **keywords)
    else:
        snapshots = api.stall_curve(bundle, options.against, options.at, pitch=options.pitch, **keywords)
    report(options, snapshots.result, _print_curve)


def _print_curve(curve: Curve) -> None:
    against, unit = curve.against, PARAMETERS[curve.against].unit
    lines = [(f"{p.mark(against).x:.6g}", p.headline(text.with_error), p.method, p.note) for p in curve.points]
    quantity = "stall force" if curve.kind == "stall" else "velocity"
    print_table((f"{against} ({unit})" if unit else against, quantity, "engine", ""), lines)
    print(f"seed {curve.seed}" + ("" if curve.done else f". {DRAFT}"))
