"""Made-up tracks, whose phases are known."""

import numpy as np

from mtsim.reading.measurements import RawTrack

GROWTH, SHRINKAGE = 1200.0, 20_000.0


def corners(rng, growths, rescue_share=0.3, starts_at=0.0):
    """Times and lengths; and how many rescues there were. It ends while it grows."""
    times, lengths, rescues = [0.0], [starts_at], 0

    def move(to, speed):
        times.append(times[-1] + abs(to - lengths[-1]) / speed)
        lengths.append(to)

    for _ in range(growths):
        move(lengths[-1] + GROWTH * (1.5 + rng.gamma(3, 1)), GROWTH)
        is_rescued = rng.random() < rescue_share
        move(lengths[-1] / 2 if is_rescued else 0.0, SHRINKAGE)
        rescues += is_rescued
        if not is_rescued:
            times.append(times[-1] + rng.exponential(0.5))
            lengths.append(0.0)
    move(lengths[-1] + GROWTH, GROWTH)
    return np.array(times), np.array(lengths), rescues


def filmed(rng, times, lengths, name="MT", noise=30.0, frame=1 / 60, origin=0.0, direction=1, **more):
    time = np.arange(0, times[-1], frame)
    position = origin + direction * np.interp(time, times, lengths) + rng.normal(0, noise, len(time))
    return RawTrack(name=name, time=time, position=position, **more)
