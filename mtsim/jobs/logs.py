"""One log, on standard error, for web workers and compute workers alike."""

import logging

log = logging.getLogger("mtsim")


def start_logging(level: str) -> None:
    if not log.handlers:
        handler = logging.StreamHandler()
        handler.setFormatter(logging.Formatter("[%(asctime)s] [%(process)d] [%(levelname)s] %(message)s", "%F %T %z"))
        log.addHandler(handler)
        log.propagate = False
    log.setLevel(level)
