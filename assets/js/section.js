// The bundle's cross-section. Each bond is a checkbox: a click, Space or Enter cuts it or restores it.
import { all, byId, dash, on } from "./dom.js";

const ANSWER_WITHIN = 3000; // ms for which a cut is shown before the server has confirmed it
const LEAST_SPAN = 2.6; // in bonds, so that a few strands are not drawn huge
let section; // see `_picture` in callbacks/cross_section.py
let wanted; // the cuts that the server has not confirmed yet
let timer;

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function bond([i, j, share], k) {
  const [[x1, y1], [x2, y2]] = [section.places[i], section.places[j]];
  // Two bonds between the same strands, as in a ring of two, bow away from each other.
  const twins = section.bonds.filter(([a, b]) => Math.min(a, b) === Math.min(i, j) && Math.max(a, b) === Math.max(i, j));
  const bow = (twins.indexOf(section.bonds[k]) - (twins.length - 1) / 2) * Math.sign(j - i);
  const [x, y] = [(x1 + x2) / 2 + bow * (y2 - y1), (y1 + y2) / 2 - bow * (x2 - x1)];
  const d = `M${x1} ${y1}Q${x} ${y} ${x2} ${y2}`;
  const label = `Bond between strands ${i + 1} and ${j + 1}${share === 1 ? "" : `, worth ${share} of a full one`}`;
  const line = shape("path", { d, class: "line", "stroke-width": 0.17 * Math.min(Math.max(share, 0.3), 1.6) });
  const target = shape("circle", { cx: (x1 + x2 + 2 * x) / 4, cy: (y1 + y2 + 2 * y) / 4, r: 0.27, class: "target" });
  const attributes = { role: "checkbox", "aria-label": label, tabindex: k ? -1 : 0, "data-bond": k };
  return shape("g", attributes, shape("title", {}, label), target, shape("path", { d, class: "reach" }), line);
}

function draw() {
  const [across, down] = [0, 1].map((axis) => section.places.map((place) => place[axis]));
  const span = Math.max(LEAST_SPAN, ...[across, down].map((values) => Math.max(...values) - Math.min(...values) + 0.7));
  const [left, top] = [across, down].map((values) => (Math.max(...values) + Math.min(...values) - span) / 2);
  const strands = section.places.map(([cx, cy]) => shape("circle", { cx, cy, r: 0.26, class: "strand" }));
  const label = "Cross-section. The arrow keys go from bond to bond, and Space cuts or restores one.";
  const attributes = { viewBox: `${left} ${top} ${span} ${span}`, role: "group", "aria-label": label };
  byId("section").replaceChildren(shape("svg", attributes, ...section.bonds.map(bond), ...strands));
}

function markCuts() {
  const cut = wanted ?? section.cut;
  all("#section [data-bond]").forEach((node, k) => node.setAttribute("aria-checked", !cut.includes(k)));
}

export function showSection(next) {
  const isSame = next.of === section?.of && byId("section").firstChild;
  if (!isSame || String(next.cut) === String(wanted)) wanted = undefined;
  section = next;
  if (!isSame) draw();
  markCuts();
}

function focus(node) {
  for (const each of all("#section [data-bond]")) each.setAttribute("tabindex", each === node ? 0 : -1);
  node.focus();
}

function toggle(node) {
  const [k, cut] = [Number(node.dataset.bond), wanted ?? section.cut];
  wanted = cut.includes(k) ? cut.filter((each) => each !== k) : [...cut, k].sort((a, b) => a - b);
  dash.set_props("cuts-wanted", { data: { of: section.of, cut: wanted, at: Date.now() } });
  focus(node);
  markCuts();
  clearTimeout(timer);
  timer = setTimeout(() => { wanted = undefined; markCuts(); }, ANSWER_WITHIN);
}

on("click", "#section [data-bond]", toggle);
on("keydown", "#section [data-bond]", (node, event) => {
  const [bonds, move] = [all("#section [data-bond]"), { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key]];
  if (move) focus(bonds[(bonds.indexOf(node) + move + bonds.length) % bonds.length]);
  else if ([" ", "Enter"].includes(event.key)) toggle(node);
  else return;
  event.preventDefault();
});
