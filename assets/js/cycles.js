// Draws one layer cycle, as far as it has been stepped.
import { byId } from "./dom.js";
import { drawLattice, prepare } from "./lattice.js";

let shown; // { model, taken }
const sizes = new ResizeObserver(draw);

function draw() {
  if (!shown?.model || !byId("cycle")?.clientWidth) return;
  const { model, taken } = shown;
  const tips = [...model.phases];
  const camera = { top: Math.max(...tips) + 1, span: 3.6 };
  for (const { i } of model.events.slice(0, taken)) tips[i] += 1;
  const sheet = prepare(byId("cycle"));
  drawLattice(sheet, sheet.width, { tips, event: model.events[taken - 1] && { ...model.events[taken - 1], age: 1 }, camera, model });
}
window.addEventListener("restyle", draw);

export function showCycle(model, taken) {
  shown = { model, taken };
  sizes.disconnect();
  if (byId("cycle")) sizes.observe(byId("cycle")); // which draws it
  const row = byId("cycle-steps-body")?.rows[Math.max(0, taken - 1)];
  row?.closest(".scrolls").scrollTo(0, row.offsetTop - row.closest(".scrolls").clientHeight / 2);
}
