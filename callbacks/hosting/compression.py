"""Compresses replies, since a whole class shares one access point.

It uses gzip alone: browsers ask for brotli only over HTTPS, which a teacher's laptop lacks.
"""

import gzip
import threading
import zlib

from flask import Response, request

_LEAST_BYTES = 500
_TEXT = ("text/", "application/json", "application/javascript", "image/svg+xml")
_SAME_FOR_ALL = ("/_dash-component-suites/", "/_plotly/", "/assets/", "/_dash-layout", "/_dash-dependencies")
_MOST_KEPT = 128
_kept: dict[tuple[int, int], bytes] = {}  # by the length and the checksum of what was compressed
_lock = threading.Lock()


def compressed(response: Response) -> Response:
    if response.status_code != 200 or not str(response.mimetype).startswith(_TEXT):
        return response
    response.vary.add("Accept-Encoding")
    if not request.accept_encodings["gzip"]:
        return response
    response.direct_passthrough = False  # as it is for a file
    content = response.get_data()
    if len(content) >= _LEAST_BYTES:
        response.set_data(_once(content) if request.path.startswith(_SAME_FOR_ALL) else gzip.compress(content, 4))
        response.content_encoding = "gzip"
    return response


def _once(content: bytes) -> bytes:
    """A class asks for the same megabytes at the same moment."""
    key = len(content), zlib.crc32(content)
    if key not in _kept:
        with _lock:
            if len(_kept) >= _MOST_KEPT:
                return gzip.compress(content, 4)
            if key not in _kept:
                _kept[key] = gzip.compress(content, 6)
    return _kept[key]
