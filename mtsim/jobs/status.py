"""What has become of a request for a job. `callbacks/job.py` puts it into words."""

import json
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Self


class JobState(StrEnum):
    IDLE = auto()  # no job was asked for
    STARTING = auto()  # not admitted: no compute worker is ready
    QUEUED = auto()  # not admitted: the server is full
    UNAVAILABLE = auto()  # not admitted: the store can't be reached
    DISK_FULL = auto()  # not admitted: the store's disk has no room
    RUNNING = auto()
    WAITING = auto()  # admitted, but other jobs have the cores
    DONE = auto()
    CANCELLED = auto()  # by Stop, or by a newer request
    LOST = auto()  # its lease or its heartbeat expired, or the compute worker shut down
    REFUSED = auto()  # for bad input, or at the server's limit on computing
    FAILED = auto()  # by a fault of the server's


@dataclass(frozen=True)
class Status:
    state: JobState
    place: int = 0  # if QUEUED: in the queue, from 1
    reason: str = ""  # if REFUSED: for the user to read

    def to_json(self) -> str:
        return json.dumps([self.state, self.place, self.reason])

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        state, place, reason = json.loads(text)
        return cls(JobState(state), place, reason)
