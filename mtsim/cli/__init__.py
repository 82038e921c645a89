"""The `mtsim` command: parse, call the public function, print, save. Each module adds its own commands."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from typing import Any, NoReturn

from .._version import __version__
from ..model.parameters import ParameterError
from . import analyse, calibrate, experiment, figure, fit, flags, scan, simulate
from .console import legible
from .progress import in_terminal


def main(arguments: Sequence[str] | None = None) -> int:
    with redirect_stdout(legible(sys.stdout)), redirect_stderr(legible(sys.stderr)):
        return _run(sys.argv[1:] if arguments is None else arguments)


def _run(arguments: Sequence[str]) -> int:
    try:
        options = _parser().parse_args(_with_negative_values_joined(arguments))
        with in_terminal():
            options.run(options)
    except ParameterError as error:
        print(f"mtsim: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0


class _Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        super().__init__(allow_abbrev=False, **keywords)  # an abbreviation would break when a flag is added

    def error(self, message: str) -> NoReturn:
        raise ParameterError(f"{' '.join(message.split())}. See '{self.prog} --help'.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="mtsim", description="How hard can a growing microtubule or filament bundle push?")
    parser.add_argument("--version", action="version", version=f"mtsim {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    serve = flags.command(commands, "serve", "serve the dashboard", _host)
    serve.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    serve.add_argument("--port", default="8050", help="default: %(default)s")
    for module in (simulate, experiment, scan, figure, fit, analyse, calibrate):
        module.add_commands(commands)
    flags.command(commands, "worker", "compute for a dashboard that runs with MTSIM_REDIS_URL", _host)
    return parser


def _host(options: argparse.Namespace) -> None:
    from . import serve  # only now, since the other commands need no web server

    getattr(serve, options.command)(options)


def _with_negative_values_joined(arguments: Sequence[str]) -> list[str]:
    """As --h=-1e3, since argparse takes "-1e3" and "-1,2" for flags."""
    joined: list[str] = []
    for argument in arguments:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-(\d|\.\d|inf|nan)", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined
