// The table of a file's own cells in Your data, with a switch for each row and a menu for each column.
// It is drawn here, a page at a time, since thousands of Dash components would slow every update of the page.
import { byId, dash, on } from "./dom.js";

const PAGE = 100; // rows
let file; // see `_cells` in callbacks/views/data/reading.py
let edits = []; // those that the server has not answered yet
let serial = 0;
let [page, onlyLeftOut] = [0, false];

function element(tag, properties, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-")) node.setAttribute(name, value);
    else node[name] = value;
  }
  node.append(...children);
  return node;
}

function heading(name, column) {
  const role = edits.findLast((edit) => edit.column === column)?.role ?? file.roles[column];
  const options = file.options.map(([value, label]) => new Option(label, value, false, value === role));
  const menu = element("select", { id: `role-${column + 1}`, "data-column": column, "aria-label": `What ${name} holds` }, ...options);
  return element("th", { scope: "col", className: role === "unused" ? "" : "has-role" }, menu);
}

function line([number, cells, state, why], width) {
  const edit = edits.findLast((each) => each.row === number);
  const checked = edit?.on ?? ["used", "header"].includes(state);
  const box = element("input", { type: "checkbox", id: `row-${number}`, checked, disabled: state === "header", "data-row": number, "aria-label": `Use ${file.noun} ${number}` });
  box.indeterminate = state === "asked" && !edit;
  const isTitle = cells.length === 1 && state !== "used";
  const values = Array.from({ length: isTitle ? 1 : width }, (_, k) => {
    const isUnused = (file.roles[k] ?? "unused") === "unused";
    return element("td", { colSpan: isTitle ? width : 1, className: isTitle ? "title" : isUnused ? "unused" : "" }, cells[k] ?? "");
  });
  const said = { header: "header", used: "", asked: `in question: ${why}`, "left out": `left out: ${why}` }[state];
  return element("tr", { "data-state": state }, element("th", { scope: "row" }, element("label", {}, box, `${number}`)), ...values, element("td", { className: "why" }, said));
}

function pager(rows) {
  const [first, last] = [page * PAGE + 1, Math.min(rows.length, (page + 1) * PAGE)];
  const filter = element("input", { type: "checkbox", id: "cells-filter", checked: onlyLeftOut });
  return [
    element("label", {}, filter, `Only the ${file.noun}s that are not used`),
    element("span", {}, `${Math.min(first, last)}–${last} of ${rows.length}${file.unshown ? `, and ${file.unshown} more that are not shown` : ""}`),
    ...[["Previous", -1], ["Next", 1]].map(([label, step]) => {
      const isAtTheEnd = step < 0 ? page === 0 : last === rows.length;
      return element("button", { id: `cells-${label.toLowerCase()}`, "data-step": step, "aria-disabled": isAtTheEnd }, label);
    }),
  ];
}

function draw() {
  if (!file || !byId("cells-table")) return;
  const isLong = file.rows.length > PAGE;
  const isEdited = (number) => edits.some((edit) => edit.row === number);
  const rows = file.rows.filter(([number, , state]) => !(isLong && onlyLeftOut) || state !== "used" || isEdited(number));
  page = Math.max(0, Math.min(page, Math.ceil(rows.length / PAGE) - 1));
  const shown = rows.slice(page * PAGE, (page + 1) * PAGE);
  const width = Math.max(file.names.length, ...shown.map(([, cells]) => cells.length));
  const headings = Array.from({ length: width }, (_, k) => (k < file.names.length ? heading(file.names[k], k) : element("td", {})));
  const corner = element("th", { scope: "col" }, `Use ${file.noun}`);
  const head = element("thead", {}, element("tr", {}, corner, ...headings, element("td", { className: "why" })));
  const focused = document.activeElement.closest("#cells") && document.activeElement.id;
  byId("cells-table").replaceChildren(element("table", {}, head, element("tbody", {}, ...shown.map((row) => line(row, width)))));
  byId("cells-pager").replaceChildren(...(isLong ? pager(rows) : []));
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

export function showCells(next) {
  if (next?.digest !== file?.digest) [edits, page, onlyLeftOut] = [[], 0, false];
  file = next;
  serial = Math.max(serial, file?.serial ?? 0);
  edits = edits.filter((edit) => edit.serial > file.serial);
  const asked = file?.rows.findIndex(([, , state]) => state === "asked") ?? -1;
  const goesToQuestion = asked >= 0 && !onlyLeftOut && !document.activeElement.closest("#cells");
  if (goesToQuestion) page = Math.floor(asked / PAGE);
  draw();
  const row = goesToQuestion && document.querySelector("#cells [data-state=asked]");
  if (row) byId("cells-table").scrollTop = row.offsetTop - byId("cells-table").clientHeight / 2;
}

// The tab is mounted afresh each time that it is opened.
new MutationObserver(() => byId("cells-table")?.firstChild === null && draw()).observe(document.body, { childList: true, subtree: true });

/** Each message repeats the unanswered edits, since Dash drops a reply that a newer request has overtaken. */
function send(edit) {
  edits = [...edits, { ...edit, serial: ++serial }];
  dash.set_props("cell-edits", { data: { digest: file.digest, edits } });
}
on("change", "#cells [data-row]", (box) => send({ row: Number(box.dataset.row), on: box.checked }));
on("change", "#cells [data-column]", (menu) => send({ column: Number(menu.dataset.column), role: menu.value }));
on("change", "#cells-filter", (box) => {
  [onlyLeftOut, page] = [box.checked, 0];
  draw();
});
on("click", "#cells [data-step]", (button) => {
  page += Number(button.dataset.step);
  draw();
  byId("cells-table").scrollTop = 0;
});
