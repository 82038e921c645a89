// Fits the uploaded points, and shows the result.
import { all, byId, element, withSubscripts } from "./dom.js";
import { onOpen } from "./export.js";
import { Job } from "./job.js";
import { dismiss } from "./message.js";
import { plotNamed } from "./plot.js";
import { current, watch } from "./state.js";
import { onPoints, take } from "./upload.js";

const rows = all("[data-parameter]");
let data; // { source, points, plot }
let fittedWith; // the settings behind the result that is shown

const job = new Job("fit", (message) => message.plots && showResult(message));

function showResult({ plots, stall, quality, estimates, notes, status }) {
  byId("fit-result").hidden = byId("card-allowed").hidden = false;
  Object.entries(plots).forEach(([name, plot]) => plotNamed(name).receive(plot, false));
  byId("fit-stall").textContent = status === "done" ? stall : `so far: ${stall}`;
  byId("fit-quality").textContent = status === "done" ? quality : "…";
  rows.forEach((row, k) => [1, 2].forEach((cell) => { row.cells[cell].textContent = estimates[k][cell]; }));
  byId("fit-notes").hidden = !notes.length;
  byId("fit-notes").replaceChildren(...notes.map((note) => element("li", {}, withSubscripts(note))));
}

function clearResult() {
  job.forget();
  fittedWith = undefined;
  for (const id of ["fit-result", "fit-notes", "card-allowed"]) byId(id).hidden = true;
  rows.forEach((row) => [1, 2].forEach((cell) => { row.cells[cell].textContent = ""; }));
  if (data) plotNamed("fit").receive(data.plot, false);
}

function geometry() {
  const { n, h, helix, offsets, theta_l, theta_f, d, kt, seed } = current.state;
  return { model: { n, h, helix, offsets, theta_l, theta_f, d, kt, eps_l: 0, force: 0 }, seed };
}

function start() {
  const [held, bounds] = [{}, {}];
  for (const row of rows) {
    const [low, high, hold] = all("input", row).map((box) => box.value.trim().replace(/^(\d+),(\d{1,2})$/, "$1.$2"));
    bounds[row.dataset.parameter] = [low, high];
    if (hold) held[row.dataset.parameter] = hold;
  }
  clearResult();
  fittedWith = JSON.stringify(geometry());
  job.want({ ...geometry(), held, bounds, points: data.points, source: data.source });
}

byId("start-fit").onclick = start;

onPoints((answer) => {
  data = answer;
  dismiss("read");
  byId("analysis").hidden = false;
  clearResult();
});

watch(({ state }) => {
  plotNamed("fit").show({ scale: state.data_scale });
  if (fittedWith && state.tab === "data" && fittedWith !== JSON.stringify(geometry())) clearResult(); // it was for another bundle
});

/** An exported fit brings back its points and its bounds, and is fitted again with its seed. */
onOpen(async ({ kind, source, data: points, estimates }) => {
  if (kind !== "fit" && kind !== "data") return;
  const lines = ["force (pN),velocity (nm/min),error,force error"];
  for (const { row, force, velocity, error, force_error: forceError } of points ?? []) {
    while (lines.length < Math.min(row - 1, 20_000)) lines.push(""); // keeps the rows' numbers
    lines.push([force, velocity, error, forceError].map((value) => value?.toExponential?.() ?? "").join(","));
  }
  data = undefined;
  await take(String(source), new Blob([lines.join("\n")]));
  if (kind !== "fit" || !data) return;
  for (const row of rows) {
    const [low, high, hold] = all("input", row);
    const { bounds, held } = estimates?.[row.dataset.parameter] ?? {};
    [low.value, high.value] = bounds && !(held && hold) ? bounds : [low.defaultValue, high.defaultValue];
    if (hold) hold.value = held ? bounds[0] : "";
  }
  start();
});
