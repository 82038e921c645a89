"""The filaments that the tab offers."""

from typing import NamedTuple


class Filament(NamedTuple):
    label: str
    preset: str | None  # None for the bundle of the Explore tab
    about: str


FILAMENTS = {
    "ageing-tubulin": Filament(
        label="Tubulin that ages",
        preset="ageing-tubulin",
        about="It gains defects, and collapses at the third. Defects and rescues are put in by hand: the model "
        "describes them, and does not explain them. Its rates were chosen to fit measurements from 7 to 20 µM.",
    ),
    "tubulin": Filament(
        label="Tubulin that doesn't age",
        preset="tubulin",
        about="Four of its rates were tuned to measurements at 20 µM. Its lifetime depends on concentration far "
        "more steeply than the measured one: see the table under the plots.",
    ),
    "explore": Filament(label="The bundle from Explore", preset=None, about=""),
}
