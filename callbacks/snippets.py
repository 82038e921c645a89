"""The Python and the commands that give the same numbers as a plot."""

from typing import Any

from mtsim import Bundle
from mtsim.measure.panels import Panel
from mtsim.measure.settings import Settings

_ALWAYS_SHOWN = ("n", "h", "offsets", "eps_l", "theta_l")


def bundle_arguments(bundle: Bundle) -> dict[str, Any]:
    usual = Bundle().as_dict()
    return {k: v for k, v in bundle.as_dict().items() if v is not None and (k in _ALWAYS_SHOWN or v != usual[k])}


def run_arguments(settings: Settings) -> dict[str, Any]:
    budget = {} if settings.may_retry else {"max_events": settings.max_events}
    return {"seed": settings.seed, "precision": settings.precision, "method": settings.method} | budget


def keywords(arguments: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in arguments.items())


def flags(arguments: dict[str, Any]) -> str:
    values = {name: ",".join(map(str, v)) if isinstance(v, tuple | list) else v for name, v in arguments.items()}
    return " ".join(f"--{name.replace('_', '-')} {value}" for name, value in values.items())


def panel_code(panel: Panel) -> dict[str, str]:
    python, commands = ["import mtsim"], []
    place = {"force": "force", "h": "bundle.h", "stall": f"bundle.{panel.against}"}[panel.kind]
    for series in panel.curves.values():
        own, run = bundle_arguments(series.origin), series.options | run_arguments(series.tasks[0].settings)
        python += [
            "",
            f"bundle = mtsim.Bundle({keywords(own)})",
            f"curve = mtsim.{panel.kind}_curve(bundle, {keywords(run)}).result()",
            "for point in curve.points:",
            f"    print(point.{place}, point.value, point.error)",
        ]
        as_flags = {"at" if name == "values" else name: value for name, value in run.items()}
        commands.append(f"mtsim curve {panel.kind} {flags(own | as_flags)}")
    if panel.marker:
        own, run = bundle_arguments(panel.marker.bundle), run_arguments(panel.marker.settings)
        python += ["", f"stall = mtsim.stall_force(mtsim.Bundle({keywords(own)}), {keywords(run)})"]
        python.append("print(stall.value, stall.error)")
        commands.append(f"mtsim stall {flags(own | run)}")
    return {"python": "\n".join(python), "command": "\n".join(commands)}
