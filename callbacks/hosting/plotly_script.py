"""Serves plotly.js, which takes most of the time of a first visit."""

import zlib
from importlib import resources

from flask import Response

# At this comment, Chromium compiles the script on another core while it downloads. That saves a slow laptop seconds.
_COMPILE_EARLY = b"//# allFunctionsCalledOnLoad\n"
_SCRIPT = _COMPILE_EARLY + (resources.files("plotly") / "package_data" / "plotly.min.js").read_bytes()
_YEAR = 365 * 86_400

PATH = f"_plotly/{zlib.crc32(_SCRIPT):08x}.js"  # another version has another name, so browsers may keep this one


def serve() -> Response:
    response = Response(_SCRIPT, mimetype="text/javascript")
    response.cache_control.max_age = _YEAR
    return response
