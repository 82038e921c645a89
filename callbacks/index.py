"""The HTML that a browser gets first. Its scripts are ordered for a slow laptop on a slow network."""

from pathlib import Path

from mtsim.figures import palette

from . import lesson_strip
from .hosting import plotly_script

ASSETS = Path(__file__).parents[1] / "assets"
# Not before assets/main.mjs has run, which it has by then.
RENDERER = 'addEventListener("DOMContentLoaded", () => new DashRenderer(window.dash_clientside.mtsim.hooks));'


def template(prefix: str) -> str:
    """It names the scripts that a browser would else hear of only one after another: see assets/js/plotly.js."""
    modules = sorted(file.name for file in ASSETS.glob("js/*.js"))
    preloads = "".join(f'<link rel="modulepreload" href="{prefix}assets/js/{name}">' for name in modules)
    return f"""<!doctype html>
<html lang="en">
<head>{{%metas%}}<title>{{%title%}}</title><style>{palette.css()}{lesson_strip.css()}</style>{{%css%}}
<link rel="icon" href="{prefix}assets/icon.svg">{preloads}</head>
<body>{{%app_entry%}}<noscript>This page needs JavaScript.</noscript>{{%config%}}{{%scripts%}}{{%renderer%}}
<script id="plotly-script" async src="{prefix}{plotly_script.PATH}"></script></body>
</html>"""
