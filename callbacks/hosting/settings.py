"""The server's settings, from environment variables. docs/hosting.md has the table."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto
from pathlib import Path
from urllib import parse

from mtsim.jobs.folders import default_cache_folder
from mtsim.measure.cores import available_cores
from mtsim.model.parameters import Parameter, ParameterError, quote

MEGABYTE = 2**20
_PATH = r"/?([\w.~-]+/?)?(?:(?<=/)[\w.~-]+/?)*"
_YES, _NO = ("true", "t", "yes", "y", "1"), ("false", "f", "no", "n", "0")
_REDIS_URL = re.compile(
    r"(?P<scheme>rediss?)://(?:(?P<login>.*)@)?(?P<host>[\w.-]+|\[[\da-fA-F:.]+\])(?::(?P<port>\d{1,5}))?"
    r"(?P<database>/\d*)?(?:\?(?P<query>.*))?"
)


class Ahead(StrEnum):
    """What an idle server computes before anyone asks."""

    NOTHING = auto()
    STEPS = auto()  # of the lessons, and the opening pages
    SLIDERS = auto()  # those, and each position of the sliders in the lessons' experiments


@dataclass(frozen=True, kw_only=True)
class ServerSettings:
    cache_dir: Path
    cache_bytes: int
    workers: int
    cores: int
    max_jobs: int
    job_seconds: int
    ahead: Ahead
    request_bytes: int
    prefix: str  # begins and ends with a slash
    password: str = field(repr=False)
    frame_ancestors: str
    redis_url: str = field(repr=False)
    log_level: str


def _with_certificate_checks(query: dict[str, str]) -> dict[str, str]:
    """Unless told, Celery's broker trusts any certificate, and redis-py before version 6 one for any host."""
    certificate = query.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if certificate not in ("required", "optional", "none"):
        raise ParameterError("In MTSIM_REDIS_URL, ssl_cert_reqs must be required, optional or none.")
    host_name = query.get("ssl_check_hostname", "true").lower()
    if host_name not in (*_YES, *_NO):
        raise ParameterError("In MTSIM_REDIS_URL, ssl_check_hostname must be true or false.")
    checks_host_name = certificate != "none" and host_name in _YES
    return query | {"ssl_cert_reqs": certificate, "ssl_check_hostname": "true" if checks_host_name else "false"}


def _redis_url(given: str) -> str:
    """In a form that redis-py, Celery and its broker all read alike. No message repeats it: it may hold a password."""
    if not given:
        return ""
    url = _REDIS_URL.fullmatch(given)
    if not url or not 0 < int(url["port"] or 1) < 2**16:
        raise ParameterError(
            "MTSIM_REDIS_URL must be a URL that starts with redis:// or rediss://, such as redis://:password@host:6379/0."
        )
    user_and_password = (url["login"] or "").split(":", 1)
    login = ":".join(parse.quote(parse.unquote(part), safe="") for part in user_and_password)
    query = dict(parse.parse_qsl(url["query"] or ""))
    if url["scheme"] == "rediss":
        query = _with_certificate_checks(query)
    elif any(name.startswith("ssl_") for name in query):
        raise ParameterError("MTSIM_REDIS_URL has ssl_ options, so it must start with rediss://.")
    address = f"{url['host']}:{url['port'] or 6379}"
    if login:
        address = f"{login}@{address}"
    return parse.urlunsplit((url["scheme"], address, url["database"] or "", parse.urlencode(query), ""))


def read_settings(environment: Mapping[str, str] = os.environ) -> ServerSettings:
    def whole(name: str, default: int, high: int) -> int:
        rule = Parameter(name=name, symbol=name, label="", help="", default=default, low=1, high=high, whole=True)
        return int(rule.check(environment.get(name) or default))

    def text(name: str, default: str, pattern: str, allowed: str) -> str:
        value = environment.get(name) or default
        if not re.fullmatch(pattern, value):
            raise ParameterError(f"{name} must be {allowed}; got {quote(value)}.")
        return value

    prefix = text("MTSIM_PATH_PREFIX", "/", _PATH, "a path such as /lab/mtsim/").strip("/")
    cache_dir = Path(environment.get("MTSIM_CACHE_DIR") or default_cache_folder())
    return ServerSettings(
        cache_dir=cache_dir.expanduser().absolute(),
        cache_bytes=whole("MTSIM_CACHE_MB", 256, 1_000_000) * MEGABYTE,
        workers=whole("MTSIM_WORKERS", 2, 64),
        cores=whole("MTSIM_CORES", available_cores(), 1024),
        max_jobs=whole("MTSIM_MAX_JOBS", 128, 1000),
        job_seconds=whole("MTSIM_JOB_SECONDS", 900, 86_400),
        ahead=Ahead(text("MTSIM_AHEAD", Ahead.SLIDERS, "|".join(Ahead), f"one of {', '.join(Ahead)}")),
        request_bytes=whole("MTSIM_REQUEST_MB", 16, 1000) * MEGABYTE,
        prefix=f"/{prefix}/" if prefix else "/",
        password=environment.get("MTSIM_PASSWORD", ""),
        frame_ancestors=text(
            "MTSIM_FRAME_ANCESTORS",
            "'self'",
            r"[\w'*:/. \[\]-]+",
            "sites with spaces between, such as https://example.edu",
        ),
        redis_url=_redis_url(environment.get("MTSIM_REDIS_URL", "")),
        log_level=text(
            "MTSIM_LOG_LEVEL", "info", r"(?i)debug|info|warning|error", "one of debug, info, warning, error"
        ).upper(),
    )
