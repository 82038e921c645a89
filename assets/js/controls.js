// Sliders, boxes, buttons and switches. Each says in a data- attribute which part of the state it sets.
import { all, byId, element, on } from "./dom.js";
import { change, current, isPending, watch } from "./state.js";

const DRAG_PAUSE = 140; // ms at rest before a slider that is still held gets its curves
const SNAP = 0.007; // of the slider's length
const dragWatchers = [];
let held; // the slider under the pointer
let dragTimer;

export const watchDrags = (watcher) => dragWatchers.push(watcher);

function shown(value, exactly) {
  if (Array.isArray(value)) return value.join(", ");
  return value === null ? "" : String(exactly || Number.isInteger(value) ? value : Number(value.toPrecision(Math.abs(value) < 1 ? 4 : 5)));
}

function fill(slider) {
  slider.style.setProperty("--filled", `${(100 * (slider.value - slider.min)) / (slider.max - slider.min)}%`);
}

/** The change that a slider stands for. Under the pointer, h snaps to its stops; from the keyboard it doesn't. */
function reading(slider) {
  const [name, value] = [slider.dataset.slider, slider.valueAsNumber];
  if (name !== "h" || held !== slider || !current) return [name, value, value];
  const stop = current.h_stops.reduce((a, b) => (Math.abs(b.h - value) < Math.abs(a.h - value) ? b : a));
  if (Math.abs(stop.h - value) > SNAP * slider.max) return [name, value, value];
  return stop.helix ? ["helix", stop.helix, stop.h] : ["h", stop.h, stop.h];
}

on("pointerdown", "[data-slider]", (slider) => { held = slider; });
for (const type of ["pointerup", "pointercancel"]) {
  window.addEventListener(type, () => setTimeout(() => { held = undefined; }));
}
on("input", "[data-slider]", (slider) => {
  const [name, value, position] = reading(slider);
  fill(slider);
  byId(`box-${slider.dataset.slider}`).value = shown(position);
  dragWatchers.forEach((watcher) => watcher(slider.dataset.slider, position));
  clearTimeout(dragTimer);
  dragTimer = setTimeout(() => change(name, value, true), DRAG_PAUSE);
});
on("change", "[data-slider]", (slider) => {
  clearTimeout(dragTimer);
  change(...reading(slider).slice(0, 2));
});

on("change", "[data-box]", (box) => {
  const typed = box.value.trim();
  const isDecimalComma = box.dataset.box !== "offsets" && /^-?(0,\d+|\d+,(\d\d?|\d{4,}))$/.test(typed);
  delete box.dataset.typing;
  change(box.dataset.box, isDecimalComma ? typed.replace(",", ".") : typed);
});
on("input", "[data-box]", (box) => { box.dataset.typing = "yes"; });
on("focusout", "[data-box]", (box) => { delete box.dataset.typing; });
on("click", "[data-set]", (button) => change(button.dataset.set, button.value));
on("click", "[data-do]", (button) => change(button.dataset.do));
on("click", "[data-draw]", (button) => change(button.dataset.draw, 2 + Math.floor(Math.random() * 999_998)));
on("change", "[data-switch]", (box) => change(box.dataset.switch, box.checked));
on("change", "[data-select]", (select) => change(select.dataset.select, select.value));
on("change", "#preset", (select) => change("preset", select.value));

function showSliders({ state, force_end: forceEnd, h_stops: stops }) {
  const ends = { h: state.d, force: forceEnd };
  for (const slider of all("[data-slider]").filter((one) => one !== held && !isPending(one.dataset.slider))) {
    const name = slider.dataset.slider;
    let value = [state[name]].flat()[0];
    if (name === "h" && (value < 0 || value > state.d)) value = ((value % state.d) + state.d) % state.d;
    slider.dataset.end ??= slider.max;
    slider.max = ends[name] ?? Math.max(slider.dataset.end, value);
    if (name in ends) slider.step = 10 ** Math.floor(Math.log10(ends[name] / 200));
    slider.value = value ?? 0;
    fill(slider);
  }
  byId("stops-h").replaceChildren(...stops.map((stop) => {
    const tick = element("i", { className: stop.helix ? "named" : "" });
    tick.style.left = `${(100 * stop.h) / state.d}%`;
    return tick;
  }));
}

watch((answer) => {
  const { state, problems, preset } = answer;
  showSliders(answer);
  for (const box of all("[data-box]")) {
    const name = box.dataset.box;
    const refused = problems.some((problem) => problem.name === name);
    box.setAttribute("aria-invalid", refused);
    if (!refused && !box.dataset.typing && held?.dataset.slider !== name) box.value = shown(state[name], name === "seed");
  }
  byId("box-h").placeholder = state.offsets ? "free" : "";
  for (const button of all("[data-set]")) {
    const chosen = String(state[button.dataset.set]) === button.value;
    button.setAttribute(button.role === "tab" ? "aria-selected" : "aria-pressed", chosen);
  }
  all("[data-switch]").forEach((box) => { box.checked = state[box.dataset.switch]; });
  all("[data-select]").forEach((select) => { select.value = state[select.dataset.select]; });
  all("[data-source]").forEach((source) => { source.hidden = source.dataset.source !== preset; });
  byId("preset").value = preset;
});
