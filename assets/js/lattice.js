// Draws a bundle's strands side by side under its wall, as in the paper's figure 1. Heights are in layers.
// A `model` comes from callbacks/side_view.py.
import { colour, rem, short } from "./dom.js";

const NAMES = ["card", "ink", "muted", "edge", "monomer", "monomer-light", "gtp", "gtp-light", "gdp", "stall", "fresh", "contact", "step", "wall", "accent", "tint", "grid"];
const [LEAST_WIDTH, LEAST_HEIGHT] = [14, 8]; // rem: in less, the margins would leave a drawing no room
let look;
for (const type of ["restyle", "resize"]) window.addEventListener(type, () => { look = undefined; });

const pixels = (canvas) => [canvas.clientWidth, canvas.clientHeight].map((side) => Math.max(1, Math.round(side * window.devicePixelRatio)));
export const isResized = (canvas) => String(pixels(canvas)) !== String([canvas.width, canvas.height]);

/** A cleared context in CSS pixels, with the theme's colours. On too small a canvas, the whole drawing is scaled down. */
export function prepare(canvas) {
  look ??= { ...Object.fromEntries(NAMES.map((name) => [name, colour(name)])), unit: rem(), family: getComputedStyle(canvas).fontFamily };
  if (isResized(canvas)) [canvas.width, canvas.height] = pixels(canvas);
  const ratio = Math.min(window.devicePixelRatio, canvas.width / (LEAST_WIDTH * look.unit), canvas.height / (LEAST_HEIGHT * look.unit));
  const [pen, width, height] = [canvas.getContext("2d"), canvas.width / ratio, canvas.height / ratio];
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  return { pen, width, height, look };
}

export function write({ pen, look: { unit, family } }, text, x, y, fill, align = "center", weight = 400) {
  Object.assign(pen, { font: `${weight} ${0.86 * unit}px ${family}`, fillStyle: fill, textAlign: align, textBaseline: "middle" });
  pen.fillText(text, x, y);
}

export function stroke(pen, points, style, width, dash = []) {
  Object.assign(pen, { strokeStyle: style, lineWidth: width, lineCap: "round", lineJoin: "round" });
  pen.setLineDash(dash);
  pen.beginPath();
  points.forEach(([x, y]) => pen.lineTo(x, y));
  pen.stroke();
}

/** Which protofilament is at this x, or undefined. */
export function columnAt(x, width, model) {
  const { left, column } = columns(width, model);
  const i = model.lefts.findIndex((own) => x >= left + own * column && x < left + (own + 1) * column);
  return i >= 0 ? i : undefined;
}

/** At a ring's seam, the first protofilament is drawn again, faint, in one more column. */
function columns(width, { lefts, hasSeam }) {
  const [margin, count] = [1.9 * look.unit, Math.max(...lefts) + (hasSeam ? 2 : 1)]; // the margin is for the Δx bracket
  const column = Math.min((width - margin - 4) / count, 3.2 * look.unit);
  const left = margin + (width - margin - column * count) / 2;
  return { left, column, right: left + column * count };
}

/**
 * tips: the heights after the event. event: { i, change, step, age from 0 to 1 }, if there is one.
 * gtp: the counts of each strand's GTP monomers, if there is hydrolysis.
 * camera: { top, span }: the height at the wall's resting place, and how many layers are in view below it.
 */
export function drawLattice(sheet, width, { tips, gtp, event, camera, model, chosen }) {
  const { pen, height, look: c } = sheet;
  const [n, { force, d, rises, hasSeam }] = [tips.length, model]; // shading follows the helix's rise, so the seam shows
  const { left, column, right } = columns(width, model);
  const x = (i) => (i === n ? right - column : left + model.lefts[i] * column);
  const [ceiling, floor] = [3.9 * c.unit, height - 1.2 * c.unit];
  const layer = (floor - ceiling) / camera.span;
  const y = (level) => ceiling + (camera.top - level) * layer;
  // The wall makes room before a monomer joins, and falls back only after one has left.
  const [early, late] = [0, 1].map((wait) => Math.min(1, Math.max(0, (event?.age ?? 1) * 4 - wait)));
  const top = Math.max(...tips);
  const before = top - (event ? (event.change * event.step) / d : 0);
  const face = y(before + (top - before) * (event?.change > 0 ? early : late));

  function monomer(i, level, fresh, alpha) {
    const gap = Math.min(1.2, column / 9, layer / 9);
    pen.globalAlpha = alpha;
    pen.beginPath();
    pen.roundRect(x(i) + gap, y(level) + gap, column - 2 * gap, layer - 2 * gap, Math.min(column, layer) / 4);
    const kind = gtp && gtp[i % n].includes(Math.round(level - model.phases[i % n])) ? "gtp" : "monomer";
    pen.fillStyle = fresh ? c.fresh : c[Math.floor(level - rises[i % n] + 1e-6) % 2 ? kind : `${kind}-light`];
    pen.fill();
    pen.globalAlpha = 1;
  }

  pen.save();
  pen.beginPath();
  pen.rect(0, face, width, floor - face);
  pen.clip();
  if (chosen !== undefined) {
    pen.fillStyle = c.tint;
    pen.fillRect(x(chosen), 0, column, floor);
  }
  for (let i = 0; i <= (hasSeam ? n : n - 1); i++) {
    const highest = tips[i % n] - (event?.i === i % n && event.change > 0 ? 1 : 0);
    for (let level = highest; y(level) < floor; level--) monomer(i, level, false, i === n ? 0.28 : 1);
  }
  if (event) {
    const level = tips[event.i] + (event.change < 0 ? 1 : 0);
    monomer(event.i, level, true, event.change > 0 ? late : 1 - 0.7 * early);
    for (const [k, neighbour] of model.neighbours[event.i].entries()) {
      // The contact is marked between two columns that stand side by side, and otherwise on the neighbour itself.
      const isAcrossSeam = hasSeam && (event.i === n - 1 ? k === 0 : event.i === 0 && k === model.neighbours[0].length - 1);
      const across = isAcrossSeam ? (event.i ? 1 : -1) : model.lefts[neighbour] - model.lefts[event.i];
      const at = Math.abs(across) < 1.01 ? x(event.i) + (across > 0 ? column : 0) : x(neighbour) + column / 2;
      const end = Math.min(level, tips[neighbour]);
      if (end > level - 1 + 1e-6) stroke(pen, [[at, y(level - 1) - 1], [at, y(end) + 1]], c.contact, Math.min(0.32 * c.unit, column / 2));
    }
  }
  pen.restore();

  const seam = right - column;
  if (hasSeam) {
    stroke(pen, [[seam, ceiling], [seam, floor + 2]], c.ink, 1, [3, 4]);
    write(sheet, "seam", seam, floor + 0.7 * c.unit, c.muted);
  }
  write(sheet, model.caption, Math.max(0, Math.min(left, seam - 9.4 * c.unit)), floor + 0.7 * c.unit, c.muted, "left");
  if (gtp) drawKey(sheet, right - 7 * c.unit, 0.6 * c.unit, c.monomer);
  drawWall(sheet, { left, right, y, top, before, face, force });
}

export function drawKey(sheet, x, y, gdp) {
  const { pen, look: c } = sheet;
  for (const [k, [name, fill]] of [["GTP", c.gtp], ["GDP", gdp]].entries()) {
    pen.fillStyle = fill;
    pen.fillRect(x + 3.6 * k * c.unit, y - 0.35 * c.unit, 0.7 * c.unit, 0.7 * c.unit);
    write(sheet, name, x + (3.6 * k + 0.95) * c.unit, y, c.muted, "left");
  }
}

function drawWall(sheet, { left, right, y, top, before, face, force }) {
  const { pen, look: c } = sheet;
  const [thickness, middle] = [0.55 * c.unit, (left + right) / 2];
  pen.fillStyle = c.wall;
  pen.beginPath();
  pen.roundRect(left - 3, face - thickness, right - left + 6, thickness, 2);
  pen.fill();
  const point = face - thickness - 2;
  if (force > 0) {
    stroke(pen, [[middle, point - 1.6 * c.unit], [middle, point - 2]], c.wall, 0.22 * c.unit);
    stroke(pen, [[middle - 0.45 * c.unit, point - 0.6 * c.unit], [middle, point - 1], [middle + 0.45 * c.unit, point - 0.6 * c.unit]], c.wall, 0.22 * c.unit);
  }
  write(sheet, `F = ${short(force)} pN`, middle + 0.8 * c.unit, point - c.unit, c.ink, "left", 650);
  write(sheet, "wall", Math.min(left, middle - 2.6 * c.unit), point - 0.5 * c.unit, c.muted, "left");
  if (Math.abs(top - before) < 1e-9) return;
  stroke(pen, [[left, y(before)], [right, y(before)]], c.step, 1.2, [4, 4]);
  stroke(pen, [[left - 7, y(before)], [left - 7, y(top)]], c.step, 0.3 * c.unit);
  write(sheet, "Δx", left - 11, y((before + top) / 2), c.step, "right", 650);
}
