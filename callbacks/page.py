"""The page's HTML. It is sent whole, with native controls, so it shows before any script has loaded."""

from pathlib import Path

import plotly
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from mtsim import __version__
from mtsim.measure import text
from mtsim.reading import limits
from mtsim.fitting.problem import DEFAULT_BOUNDS, FITTED, RATIO
from mtsim.figures import palette
from mtsim.figures.captions import CAPTIONS
from mtsim.model.parameters import PARAMETERS

from .experiments import EXPERIMENTS
from .presets import PRESETS
from .state import HELICES

_DASH_SLOTS = ("metas", "title", "css", "app_entry", "config", "scripts", "renderer")


def render_page(prefix: str) -> str:
    loader = FileSystemLoader(Path(__file__).parent / "templates")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["subscripts"] = lambda plain: Markup(text.subscripted(plain))
    environment.globals.update(
        parameters=PARAMETERS,
        presets=PRESETS,
        helices=HELICES,
        captions=CAPTIONS,
        experiments=EXPERIMENTS,
        limits=limits,
        fitted=FITTED | {"ratio": RATIO},
        default_bounds=DEFAULT_BOUNDS,
    )
    return environment.get_template("page.html").render(
        prefix=prefix,
        version=__version__,
        plotly_version=plotly.__version__,
        palette=Markup(palette.css()),
        dash={slot: Markup(f"{{%{slot}%}}") for slot in _DASH_SLOTS},
    )
