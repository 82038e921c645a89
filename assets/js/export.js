// Saving a plot or its data, and opening a saved JSON again.
import { byId, element, on } from "./dom.js";
import { tell } from "./message.js";
import { plotNamed } from "./plot.js";
import { ask } from "./server.js";
import { current, load, watch } from "./state.js";

const MOST_BYTES = 5 * 2 ** 20;
const openers = [];
let marked = { plots: [] };

/** `opener(document)` is called for each export that is opened. */
export const onOpen = (opener) => openers.push(opener);

function download(name, blob) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10_000);
}

async function picture(plot, format) {
  const url = await Plotly.toImage(plot.figure(true), { format, width: 900, height: 560, scale: format === "png" ? 2 : 1 });
  const body = url.slice(url.indexOf(",") + 1);
  return new Blob([format === "svg" ? decodeURIComponent(body) : Uint8Array.from(atob(body), (c) => c.charCodeAt(0))]);
}

on("click", "[data-export] button", async (button) => {
  const [plot, format] = [plotNamed(button.parentElement.dataset.export), button.value];
  if (!plot.content) return tell("There is nothing to export yet.");
  const { document: result, code } = plot.content;
  const name = `mtsim-${result.figure ? `figure-${result.figure}` : result.kind.replace("_", "-")}.${format}`;
  if (format === "code" && !code) return tell("Fit the data first.");
  const text = JSON.stringify({ ...result, link: current.link }, null, 1);
  if (format === "code") {
    byId("code-python").textContent = code.python;
    byId("code-command").textContent = code.command;
    byId("code").showModal();
  } else if (format === "json") {
    download(name, new Blob([text]));
  } else if (format === "csv") {
    const { csv, error } = await ask("csv", { text });
    if (error) return tell(error);
    download(name, new Blob(["\ufeff", csv])); // the mark tells Excel that it is UTF-8
  } else {
    download(name, await picture(plot, format));
  }
});
byId("code-close").onclick = () => byId("code").close();

/** The saved points, as [x, y], for each plot that they belong in. */
function savedPoints(result) {
  const rows = (result.points ?? [result]).filter((row) => row.resolved);
  const pairs = (some, x, y) => some.map((row) => [row[x], row[y]]).filter((pair) => pair.every(Number.isFinite));
  if (result.kind === "force_curve" || result.kind === "velocity") return { force: pairs(rows, "force", "velocity") };
  if (result.kind === "h_curve") return { h: pairs(rows, "h", "velocity") };
  if (result.kind === "stall_curve" || result.kind === "stall") return { stall: pairs(rows, current.state.against, "stall_force") };
  if (result.kind === "layers") return { layers: pairs(rows, "force", "velocity") };
  if (result.kind !== "figure") return {};
  if (String(result.figure).startsWith("2")) return { paper0: pairs(rows, "force", "velocity"), paper1: pairs(rows, "force", "velocity") };
  if (result.figure !== "4") {
    const shifted = rows.map((row) => ({ ...row, y: row.stall_force + Number(/\+(\d+) pN/.exec(row.curve)?.[1] ?? 0) }));
    return { paper0: pairs(shifted, "eps_l", "y") };
  }
  const panels = [[4, 1], [13, 1], [4, 0], [13, 0]].map(([n, theta]) => rows.filter((row) => row.n === n && row.theta_l === theta));
  return Object.fromEntries(panels.map((some, k) => [`paper${k}`, pairs(some, "h", "velocity")]));
}

function mark(points, subject) {
  marked.plots.forEach((plot) => Object.assign(plot, { saved: [] }).redraw());
  marked = { subject, plots: Object.entries(points).map(([name, saved]) => Object.assign(plotNamed(name), { saved })) };
  marked.plots.forEach((plot) => plot.redraw());
}

const subjectOf = ({ model, state }) => JSON.stringify([model, state.against, state.figure, state.ring]);
watch((answer) => marked.plots.length && subjectOf(answer) !== marked.subject && mark({}));

byId("open-export").onclick = () => byId("export-file").click();
byId("export-file").onchange = async ({ target }) => {
  const [file] = target.files;
  if (!file) return;
  const answer = file.size > MOST_BYTES ? { error: "That file is over the limit of 5 MB." } : await ask("open", { text: await file.text() });
  target.value = "";
  if (answer.error) return tell(answer.error);
  await load(answer.link);
  mark(savedPoints(answer.document), subjectOf(current));
  openers.forEach((opener) => opener(answer.document));
};
