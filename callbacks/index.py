"""The HTML that a browser gets first. Its scripts are ordered for a slow laptop on a slow network."""

from pathlib import Path

from mtsim.figures import palette

from . import lesson_strip
from .hosting import plotly_script

ASSETS = Path(__file__).parents[1] / "assets"
# Dash's renderer needs the hooks of assets/main.mjs, so it starts only when that module has run.
RENDERER = 'addEventListener("DOMContentLoaded", () => new DashRenderer(window.dash_clientside.mtsim.hooks));'


def template(prefix: str) -> str:
    """It lists the modules and plotly, so that a browser fetches them all at once. See assets/js/plotly.js."""
    modules = sorted(file.name for file in ASSETS.glob("js/*.js"))
    preloads = "".join(f'<link rel="modulepreload" href="{prefix}assets/js/{name}">' for name in modules)
    return f"""<!doctype html>
<html lang="en">
<head>{{%metas%}}<title>{{%title%}}</title><style>{palette.css()}{lesson_strip.css()}</style>{{%css%}}
<link rel="icon" href="{prefix}assets/icon.svg">{preloads}</head>
<body>{{%app_entry%}}<noscript>This page needs JavaScript.</noscript>{{%config%}}{{%scripts%}}{{%renderer%}}
<script id="plotly-script" async src="{prefix}{plotly_script.PATH}"></script></body>
</html>"""
