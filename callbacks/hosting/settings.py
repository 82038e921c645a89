"""The server's settings, from environment variables. docs/hosting.md has the table."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import platformdirs

from mtsim.measure.cores import available_cores
from mtsim.model.parameters import Parameter, ParameterError, quote

MEGABYTE = 2**20


@dataclass(frozen=True, kw_only=True)
class ServerSettings:
    cache_dir: Path
    cache_bytes: int
    workers: int
    cores: int
    max_jobs: int
    job_seconds: int
    request_bytes: int
    prefix: str  # begins and ends with a slash
    password: str = field(repr=False)
    frame_ancestors: str
    redis_url: str = field(repr=False)
    log_level: str


def read_settings(environment: Mapping[str, str] = os.environ) -> ServerSettings:
    def whole(name: str, default: int, high: int) -> int:
        rule = Parameter(name=name, symbol=name, label="", help="", default=default, low=1, high=high, whole=True)
        return int(rule.check(environment.get(name) or default))

    def text(name: str, default: str, pattern: str, allowed: str, secret: bool = False) -> str:
        value = environment.get(name) or default
        if not re.fullmatch(pattern, value):
            raise ParameterError(f"{name} must be {allowed}" + ("." if secret else f"; got {quote(value)}."))
        return value

    prefix = text(
        "MTSIM_PATH_PREFIX", "/", r"/?([\w.~-]+/?)?(?:(?<=/)[\w.~-]+/?)*", "a path such as /lab/mtsim/"
    ).strip("/")
    return ServerSettings(
        cache_dir=Path(environment.get("MTSIM_CACHE_DIR") or platformdirs.user_cache_dir("mtsim"))
        .expanduser()
        .absolute(),
        cache_bytes=whole("MTSIM_CACHE_MB", 256, 1_000_000) * MEGABYTE,
        workers=whole("MTSIM_WORKERS", 2, 64),
        cores=whole("MTSIM_CORES", available_cores(), 1024),
        max_jobs=whole("MTSIM_MAX_JOBS", 96, 1000),
        job_seconds=whole("MTSIM_JOB_SECONDS", 900, 86_400),
        request_bytes=whole("MTSIM_REQUEST_MB", 16, 1000) * MEGABYTE,
        prefix=f"/{prefix}/" if prefix else "/",
        password=environment.get("MTSIM_PASSWORD", ""),
        frame_ancestors=text(
            "MTSIM_FRAME_ANCESTORS",
            "'self'",
            r"[\w'*:/. \[\]-]+",
            "sites with spaces between, such as https://example.edu",
        ),
        redis_url=text("MTSIM_REDIS_URL", "", r"(rediss?://.+)?", "a URL that starts with redis:// or rediss://", True),
        log_level=text(
            "MTSIM_LOG_LEVEL", "info", r"(?i)debug|info|warning|error", "one of debug, info, warning, error"
        ).upper(),
    )
