"""How long does a file of many tracks take to read and to analyse, and how much memory does that need?

Each file is made up, and is read in a process of its own, so that the peak of memory is that of one reading.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import mtsim
from mtsim.reading import measurements_of

FRAMES = 2000  # in each track, 2 s apart


def lengths(tracks: int) -> np.ndarray:
    """In µm, a row for each track: growths of 15 nm/s that last 400 s, falls of 300 nm/s, and 30 nm of noise."""
    rng = np.random.default_rng(1)
    age = (2.0 * np.arange(FRAMES) + rng.uniform(0, 420, (tracks, 1))) % 420
    return np.minimum(0.015 * age, 0.3 * (420 - age)) + rng.normal(0, 0.03, age.shape)


def one_under_another(tracks: int) -> Iterator[str]:
    yield "track,time (s),length (µm)"
    for track, own in enumerate(lengths(tracks).tolist()):
        yield from (f"MT{track},{2 * frame},{length:.3f}" for frame, length in enumerate(own))


def side_by_side(tracks: int) -> Iterator[str]:
    yield "time (s)," + ",".join(f"MT{track} (µm)" for track in range(tracks))
    for frame, row in enumerate(lengths(tracks).T.tolist()):
        yield f"{2 * frame}," + ",".join(f"{length:.3f}" for length in row)


def unsorted_spots(tracks: int) -> Iterator[str]:
    yield "LABEL,ID,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME,RADIUS,MEAN_INTENSITY_CH1"
    yield ",,,(quality),(micron),(micron),(micron),(sec),,(micron),(counts)"
    every = lengths(tracks).ravel().tolist()
    for spot in np.random.default_rng(2).permutation(len(every)).tolist():
        (track, frame), length = divmod(spot, FRAMES), every[spot]
        place = f"{20 + 0.6 * length},{30 + 0.8 * length},0.0"
        yield f"ID{spot},{spot},{track},{9 + length},{place},{2.0 * frame},{frame},0.25,{300 + length}"


def write(layout: str, points: int, path: Path) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in LAYOUTS[layout](points // FRAMES))


def measure(path: Path, only_reading: bool) -> tuple[float, float, float]:
    """Seconds on the clock and of the processor, and the peak of memory in MB."""
    clock, processor = time.perf_counter(), time.process_time()
    if only_reading:
        measurements_of(path, {})
    else:
        mtsim.analyse(path)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return time.perf_counter() - clock, time.process_time() - processor, peak


LAYOUTS = {"one under another": one_under_another, "side by side": side_by_side, "unsorted x and y": unsorted_spots}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--only-reading", action="store_true", help="stop before the tracks are cut into phases")
    options = parser.parse_args()
    context = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        path = Path(folder, "tracks.csv")
        for layout in LAYOUTS:
            for points in options.points:
                pool.submit(write, layout, points, path).result()
                clock, processor, peak = pool.submit(measure, path, options.only_reading).result()
                size = f"{points:,} points, {path.stat().st_size / 2**20:.0f} MB"
                print(
                    f"{layout}, {size}: {clock:.1f} s ({processor:.1f} s of the processor), {peak:.0f} MB", flush=True
                )


if __name__ == "__main__":
    main()
