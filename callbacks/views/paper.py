"""The paper's figures, streamed."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from mtsim.model.parameters import PARAMETERS

from ..snippets import panel_code
from ..state import checked_state
from ..wiring import Message, Wiring

if TYPE_CHECKING:
    from mtsim.measure.sweep import Pool


def connect(wiring: Wiring) -> None:
    wiring.job("paper", paper)


def paper(request: Message, pool: "Pool") -> Iterator[Callable[[], Message]]:
    from mtsim.measure.settings import Settings
    from mtsim.figures.paper import figure_document, figure_panels

    from ..streaming import StreamedPanel, stream

    state = checked_state(request.get("state"))
    name, seed = state["figure"], state["seed"]
    # The command's defaults, so that `mtsim figure` gives the same numbers.
    settings = (Settings.checked(seed, None, "auto", None, for_stall) for for_stall in (False, True))
    panels = figure_panels(name, *settings)
    command = {"command": f"mtsim figure {name} {PARAMETERS['seed'].flag} {seed}"}
    streamed = {
        f"paper{k}": StreamedPanel(panel, partial(figure_document, name, [panel]), panel_code(panel) | command)
        for k, panel in enumerate(panels)
    }
    return stream(streamed, pool)
