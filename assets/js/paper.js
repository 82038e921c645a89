// The paper's figures.
import { all, byId, withSubscripts } from "./dom.js";
import { Job } from "./job.js";
import { plotNamed } from "./plot.js";
import { watch } from "./state.js";

const PANELS = ["paper0", "paper1", "paper2", "paper3"];

const job = new Job("paper", ({ plots }) => {
  if (!plots) return;
  byId("paper-panels").dataset.panels = Object.keys(plots).length;
  for (const name of PANELS) {
    byId(`card-${name}`).hidden = !plots[name];
    if (!plots[name]) continue;
    byId(`title-${name}`).replaceChildren(withSubscripts(plots[name].title));
    byId(`plot-${name}`).ariaLabel = `Plot: ${plots[name].title}. Export its data as CSV to read the values.`;
    plotNamed(name).receive(plots[name], false);
  }
});

watch(({ state: { tab, figure, seed, figure_scale: scale } }) => {
  if (tab !== "paper") return job.rest();
  all("[data-caption]").forEach((caption) => { caption.hidden = caption.dataset.caption !== figure; });
  byId("figure-scale").hidden = figure !== "4";
  PANELS.forEach((name) => plotNamed(name).show({ scale }));
  if (!job.want({ state: { figure, seed } })) return;
  for (const name of PANELS) {
    plotNamed(name).clear();
    byId(`card-${name}`).hidden = true;
  }
});
