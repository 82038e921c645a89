"""The `mtsim` command."""

import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module

from ..model.parameters import ParameterError
from .arguments import parse
from .console import legible

_MODULES = {"serve": "serve", "worker": "serve", "fit": "fit", "trace": "experiment", "catastrophes": "experiment"}
_MODULES |= {"scan": "scan", "diffusion": "scan"}


def main(arguments: Sequence[str] | None = None) -> int:
    with redirect_stdout(legible(sys.stdout)), redirect_stderr(legible(sys.stderr)):
        return _run(sys.argv[1:] if arguments is None else arguments)


def _run(arguments: Sequence[str]) -> int:
    try:
        options = parse(arguments)
        # Imported only now, so that help and bad flags don't wait for numba or Dash.
        module = import_module(f".{_MODULES.get(options.command, 'simulate')}", __name__)
        getattr(module, options.command)(options)
    except ParameterError as error:
        print(f"mtsim: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
