// The first screen's plots, read-outs and pins.
import { watchDrags } from "./controls.js";
import { byId, element, showText, withSubscripts } from "./dom.js";
import { Job } from "./job.js";
import { plotNamed } from "./plot.js";
import { change, current, watch } from "./state.js";

const readouts = { stall: byId("measured-stall"), velocity: byId("velocity") };

const job = new Job("explore", (message) => {
  if (!message.plots) return;
  Object.entries(message.plots).forEach(([name, plot]) => plotNamed(name).receive(plot));
  for (const [name, node] of Object.entries(readouts)) {
    node.textContent = message[name] || "measuring…";
    node.classList.toggle("stale", !message[name]);
  }
  showText(byId("explore-note"), `${current.note} ${message.remark}`.trim());
});

function showPins(labels) {
  byId("pins").hidden = !labels.length;
  byId("pins").replaceChildren(...labels.map((label, k) => {
    const remove = () => change("unpin", k).then(() => byId("pin").focus());
    const button = element("button", { onclick: remove, ariaLabel: `Remove the pin ${label}` }, withSubscripts(label));
    button.style.setProperty("--colour", `var(--series${k + 1})`);
    return element("li", {}, button);
  }));
}

watchDrags((name, value) => ["force", "h"].includes(name) && plotNamed(name).show({ cursor: value }));

watch(({ state, model, exact_stall: exactStall, note, pin_labels: labels }) => {
  if (state.tab !== "explore") return job.rest();
  const { precision, seed, method, pins, against, scale, one_cycle, sharing, fluxes, h, d } = state;
  plotNamed("force").show({ scale, one_cycle, sharing, fluxes, pinsListed: true, cursor: state.force });
  plotNamed("h").show({ scale: state.h_scale, pinsListed: true, cursor: h === null ? null : h >= 0 && h <= d ? h : ((h % d) + d) % d });
  byId("exact-stall").textContent = exactStall;
  showPins(labels);
  if (job.want({ state: { ...model, precision, seed, method, pins, against } })) {
    Object.values(readouts).forEach((node) => node.classList.add("stale"));
    showText(byId("explore-note"), note);
  }
});
