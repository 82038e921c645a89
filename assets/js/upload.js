// Takes a table from a file or the clipboard, and lets the user say how to read it. It stays in this browser tab.
import { all, byId, element, on, tableRows } from "./dom.js";
import { tell } from "./message.js";
import { ask } from "./server.js";
import { current } from "./state.js";

const MOST_BYTES = 5 * 2 ** 20;
const listeners = [];
let table; // { source, content, and the user's choices }

/** `listener({ source, points, plot })` is called whenever the points have changed. */
export const onPoints = (listener) => listeners.push(listener);

export async function take(source, blob) {
  if (blob.size > MOST_BYTES) return tell("The file is too large: the limit is 5 MB.", { topic: "read" });
  const reader = new FileReader();
  await new Promise((resolve) => Object.assign(reader, { onloadend: resolve }).readAsDataURL(new Blob([blob])));
  if (reader.error) return tell("The browser could not read that file.", { topic: "read" });
  return read({ source, content: reader.result.split(",")[1] ?? "", columns: {}, units: {} });
}

async function read(candidate) {
  const answer = await ask("read", candidate);
  if (answer.error) return tell(`${candidate.source}: ${answer.error}`, { topic: "read" });
  table = candidate;
  showChoices(answer);
  const kept = byId("analysis").hidden ? "" : " The data below are still the earlier ones.";
  Object.assign(byId("reading-problem"), { hidden: !answer.problem, textContent: answer.problem + kept });
  byId("reading-notes").replaceChildren(...answer.notes.map((note) => element("li", {}, note)));
  if (answer.problem) return;
  byId("data-rows").tBodies[0].replaceChildren(...tableRows(answer.table));
  if (answer.points.length > answer.table.length) byId("data-rows").tBodies[0].append(...tableRows([["…", "", "", ""]]));
  listeners.forEach((listener) => listener({ source: table.source, ...answer }));
}

function showChoices({ names, columns, units, conditions, sheets, sheet, needs }) {
  byId("reading").hidden = false;
  byId("data-source").textContent = table.source;
  byId("flip").checked = Boolean(table.flip);
  const offer = (select, options) => select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  for (const select of all("[data-reading]")) {
    const { reading: kind, role } = select.dataset;
    if (kind === "columns") offer(select, [["none", "none"], ...names.map((name, k) => [k + 1, name])]);
    if (kind === "sheet") offer(select, sheets.map((name) => [name, name]));
    if (kind === "condition") offer(select, [["", "choose…"], ...conditions.map((name) => [name, name])]);
    const column = columns[role] === null ? "none" : columns[role] + 1;
    select.value = { columns: column, units: units[role], sheet }[kind] ?? (role === "table" ? table[kind] : null) ?? "";
    select.parentElement.hidden = { sheet: sheets.length < 2, condition: !conditions.length, decimal: needs !== "decimal" && !table.decimal }[kind] ?? false;
    select.setAttribute("aria-invalid", needs === (role === "table" ? kind : `${role}_${kind.slice(0, -1)}`));
  }
}

on("change", "[data-reading]", ({ dataset: { reading: kind, role }, value }) => {
  const next = structuredClone(table);
  if (role === "table") next[kind] = value;
  else next[kind][role] = value;
  if (kind === "columns") delete next.units[role];
  if (kind === "sheet") Object.assign(next, { columns: {}, units: {} });
  if (kind === "sheet" || role === "condition") delete next.condition;
  read(next);
});
byId("flip").onchange = ({ target }) => read({ ...table, flip: target.checked });

byId("choose-file").onclick = () => byId("data-file").click();
byId("data-file").onchange = async ({ target }) => {
  const [file] = target.files;
  if (file) await take(file.name, file);
  target.value = "";
};
byId("use-example").onclick = async () => take("synthetic_example.csv", new Blob([(await ask("example", {})).text]));
byId("paste").onchange = ({ target }) => target.value.trim() && take("the pasted table", new Blob([target.value]));

document.addEventListener("paste", (event) => {
  if (current?.state.tab !== "data" || event.target.matches("input")) return;
  event.preventDefault();
  take("the pasted table", new Blob([event.clipboardData.getData("text/plain")]));
});
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault(); // or the browser would leave the page to show the file
    byId("drop").classList.toggle("over", type === "dragover");
    const [file] = event.dataTransfer.files;
    if (!file) return;
    byId("tab-data").click();
    take(file.name, file);
  });
}
