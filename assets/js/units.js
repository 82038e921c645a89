// Shows a figure's speeds in the unit that a lab uses. Python draws them in nm/min, and exports stay in it.
import { dash, propsOf, short } from "./dom.js";

const PER_NM_A_MINUTE = { "nm/s": 1 / 60, "µm/min": 1e-3 };

export function showVelocity(byUnit, unit) {
  const children = byUnit?.[unit ?? "nm/min"] ?? null;
  if (children !== propsOf("velocity").children) dash.set_props("velocity", { children });
}

export function convert(traces, layout, unit) {
  const factor = PER_NM_A_MINUTE[unit];
  const scaled = (values) => values?.map((value) => value && value * factor);
  for (const [name, axis] of Object.entries(factor ? layout : {})) {
    if (!name.startsWith("yaxis") || !axis.title?.text.includes("(nm/min)")) continue;
    axis.title.text = axis.title.text.replace("nm/min", unit);
    axis.range = axis.type === "log" ? axis.range.map((end) => end + Math.log10(factor)) : scaled(axis.range);
    for (const trace of traces.filter(({ yaxis = "y" }) => yaxis === name.replace("axis", ""))) {
      trace.y = scaled(trace.y);
      if (trace.error_y) trace.error_y.array = scaled(trace.error_y.array);
      if (trace.meta !== "marker") trace.hovertext &&= trace.hovertext.map((words, k) => `<b>${short(trace.y[k], 4)} ${unit}</b><br>${words}`);
    }
  }
}
