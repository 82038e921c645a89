// One layer cycle, step by step; and the approximation that allows more and more layers.
import { byId, tableRows } from "./dom.js";
import { Job } from "./job.js";
import { drawLattice, prepare } from "./lattice.js";
import { tell } from "./message.js";
import { plotNamed } from "./plot.js";
import { ask } from "./server.js";
import { change, watch } from "./state.js";

const canvas = byId("cycle");
let cycle; // the answer of callbacks/views/cycles.py, with the model that it is for
let taken = 1;

const job = new Job("layers", ({ plots, stalls }) => {
  if (!plots) return;
  plotNamed("layers").receive(plots.layers, false);
  byId("layer-stalls").tBodies[0].replaceChildren(...tableRows(stalls));
});

function draw() {
  if (!cycle || !canvas.clientWidth) return;
  const { model } = cycle;
  const tips = cycle.phases.map((phase) => phase / model.d);
  const camera = { top: Math.max(...tips) + 1, span: 3.6 };
  cycle.steps.slice(0, taken).forEach(({ i }) => { tips[i] += 1; });
  const sheet = prepare(canvas);
  drawLattice(sheet, sheet.width, { tips, event: taken ? { ...cycle.steps[taken - 1], age: 1 } : undefined, camera, model });
}

function goTo(position) {
  if (!cycle) return;
  const count = cycle.steps.length;
  taken = (position + count + 1) % (count + 1);
  const rows = [...byId("cycle-steps").tBodies[0].rows];
  rows.forEach((row, k) => { row.className = k === taken - 1 ? "now" : k >= taken ? "ahead" : ""; });
  const [box, row] = [byId("cycle-steps").parentElement, rows[Math.max(0, taken - 1)]];
  box.scrollTop = row.offsetTop - box.clientHeight / 2;
  byId("cycle-position").textContent = taken ? `Step ${taken} of ${count}` : "The start";
  draw();
}

byId("cycle-next").onclick = () => goTo(taken + 1);
byId("cycle-back").onclick = () => goTo(taken - 1);
byId("cycle-reset").onclick = () => ["order", "shape"].forEach((name) => change(name, 0));
new ResizeObserver(draw).observe(canvas);
window.addEventListener("restyle", draw);

watch(async ({ state, model }) => {
  if (state.tab !== "cycles") return job.rest();
  job.want({ state: { ...model, force: 0, ring: state.ring } });
  byId("cycle-reset").hidden = !state.order && !state.shape;
  const answer = await ask("cycle", { state });
  if (answer.error) return tell(answer.error);
  cycle = { ...answer, model: state.shape ? { ...model, h: null } : model };
  byId("cycle-steps").tBodies[0].replaceChildren(...tableRows(cycle.steps.map(({ i, cells }) => [String(i + 1), ...cells])));
  for (const name of ["product", "formula", "verdict"]) byId(`cycle-${name}`).textContent = cycle[name];
  byId("cycle-totals").textContent = cycle.totals.map((length) => `${length} nm`).join(", ");
  goTo(Math.min(taken, cycle.steps.length));
});
