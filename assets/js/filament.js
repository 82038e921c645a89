// Draws one moment of an experiment: the whole filament against its load, and under it the tip, close up.
import { short } from "./dom.js";
import { drawKey, stroke, write } from "./lattice.js";

/** Every strand of the leading copy as a row. `x` turns nm past the seed into pixels. */
function drawRows({ pen, look: c }, reel, k, x, top, rowHeight, isClose) {
  const [{ d, layers }, phases] = [reel, reel.phases[reel.leader[k]]];
  const [n, size] = [phases.length, x(d) - x(0)];
  const gap = isClose ? Math.min(0.6, rowHeight / 8) : 0;
  for (let i = 0; i < n; i++) {
    const [count, y, base] = [reel.counts[i][k], top + i * rowHeight, phases[i] * d];
    const isGtp = (depth) => depth < layers && (reel.gtp[((k * n + i) * layers + depth) >> 3] >> (7 - (depth & 7))) & 1;
    function block(from, to, fill) {
      pen.fillStyle = fill;
      pen.beginPath();
      pen.roundRect(x(base + from * d) + gap, y + gap, Math.max(0.6, (to - from) * size - 2 * gap), rowHeight - 2 * gap + (isClose ? 0 : 0.4), isClose ? size / 5 : 0);
      pen.fill();
    }
    if (!isClose) block(0, count, reel.hydrolyses ? c.gdp : c.gtp);
    for (let level = count; level > 0 && x(base + level * d) > 0 && count - level < layers; level--) {
      if (isClose || isGtp(count - level)) block(level - 1, level, isGtp(count - level) ? c.gtp : c.gdp);
    }
    block((-1.6 * c.unit) / size, 0, c.muted);
  }
}

/** One of several copies, as a rod with its cap. */
function drawRod({ pen, look: c }, reel, copy, k, x, top, thickness) {
  const [tip, cap] = [x(reel.lengths[copy][k]), x(reel.caps[copy][k] * reel.d) - x(0)];
  for (const [from, to, fill] of [[x(0) - 1.6 * c.unit, x(0), c.muted], [x(0), tip, reel.hydrolyses ? c.gdp : c.gtp], [Math.max(x(0), tip - cap), tip, c.gtp]]) {
    pen.fillStyle = fill;
    pen.fillRect(from, top, to - from, thickness);
  }
}

function drawLoad(sheet, reel, k, x, middle, reach) {
  const { pen, width, look: c } = sheet;
  const face = x(reel.setup === "clamp" ? reel.wall[k] : Math.max(reel.gap, reel.wall[k]));
  const label = (text) => write(sheet, text, width - 2, middle - reach - 0.75 * c.unit, c.ink, "right", 650);
  pen.fillStyle = c.wall;
  if (reel.setup === "trap") {
    const [start, end] = [face + 2 * reach, width - 4];
    const coil = Array.from({ length: 14 }, (_, j) => [start + ((end - start) * j) / 13, middle + (j % 13 ? 0.4 * reach * (-1) ** j : 0)]);
    stroke(pen, coil, c.wall, 0.11 * c.unit);
    pen.fillRect(end, middle - reach, 4, 2 * reach);
    pen.fillStyle = reel.force[k] > 0 ? c.stall : c.wall;
    pen.beginPath();
    if (reel.phases.length > 1) pen.roundRect(face, middle - reach, 2 * reach, 2 * reach, [reach / 8, reach, reach, reach / 8]); // all meet one wall
    else pen.arc(face + reach, middle, reach, 0, 7);
    pen.fill();
    label(`the bead pushes back: ${reel.force[k].toFixed(1)} pN`);
  } else if (reel.setup !== "free") {
    pen.fillRect(face, middle - reach, reel.setup === "clamp" ? 0.4 * c.unit : width, 2 * reach);
    label(reel.setup === "clamp" ? `a constant ${short(reel.force[k])} pN` : "a rigid barrier");
  }
  if (reel.setup === "clamp") {
    const point = face + 0.6 * c.unit;
    stroke(pen, [[point + 2.2 * c.unit, middle], [point + 2, middle]], c.wall, 0.22 * c.unit);
    stroke(pen, [[point + 0.6 * c.unit, middle - 0.45 * c.unit], [point, middle], [point + 0.6 * c.unit, middle + 0.45 * c.unit]], c.wall, 0.22 * c.unit);
  }
}

/** The model only counts defects. Each is drawn where the tip was when it came. */
function drawDefects({ pen, look: c }, reel, copy, k, x, middle, arm) {
  const [defects, length] = [reel.defects[copy], reel.lengths[copy]];
  for (let frame = k; frame > 0 && defects[frame] > 0; frame--) {
    if (defects[frame] === defects[frame - 1] || length[frame] > length[k]) continue;
    const at = x(length[frame]);
    for (const side of [arm, -arm]) stroke(pen, [[at - arm, middle - side], [at + arm, middle + side]], c.stall, arm / 2);
  }
}

export function drawFilament(sheet, reel, k) {
  const { pen, width, height, look: c } = sheet;
  const [n, copies, left] = [reel.phases[0].length, reel.phases.length, 1.7 * c.unit];
  const reach = Math.min(1.15 + 0.2 * copies, 2.3) * c.unit; // half the height of the load
  const [middle, thickness] = [1.5 * c.unit + reach, copies > 1 ? 1.8 * reach : 1.7 * c.unit];
  const room = width - left - { trap: 2 * reach + 2.5 * c.unit, clamp: 3.2 * c.unit, barrier: 1.5 * c.unit, free: 4 }[reel.setup];
  const x = (nm) => left + (nm / reel.extent) * room;
  const lane = thickness / copies;
  for (let copy = 0; copy < copies; copy++) {
    const upper = middle - thickness / 2 + copy * lane;
    if (copies > 1) drawRod(sheet, reel, copy, k, x, upper + 0.14 * lane, 0.72 * lane);
    else drawRows(sheet, reel, k, x, upper, lane / n, false);
    if (reel.defects) drawDefects(sheet, reel, copy, k, x, upper + lane / 2, Math.min(0.4 * c.unit, 0.42 * lane));
  }
  drawLoad(sheet, reel, k, x, middle, reach);
  write(sheet, "seed", 0, middle - thickness / 2 - 0.65 * c.unit, c.muted, "left");
  const [bar, barY] = [10 ** Math.floor(Math.log10(reel.extent / 2.5)), middle + reach + 0.5 * c.unit];
  stroke(pen, [[left, barY], [x(bar), barY]], c.muted, 2);
  write(sheet, bar >= 1000 ? `${short(bar / 1000)} µm` : `${short(bar)} nm`, x(bar) + 6, barY, c.muted, "left");

  const top = barY + 2.2 * c.unit;
  const row = Math.min((height - top - 2) / n, 1.6 * c.unit);
  const size = Math.max(row, width / reel.layers);
  // The view moves on in whole strides, so that growth is seen as growth.
  const stride = (width / size / 4) * reel.d;
  const right = Math.max((Math.floor(reel.wall[k] / stride + 0.3) + 1) * stride, ((width - left) / size) * reel.d);
  const close = (nm) => width + ((nm - right) / reel.d) * size;
  drawRows(sheet, reel, k, close, top, row, true);
  if (reel.setup !== "free") {
    pen.fillStyle = reel.setup === "trap" && reel.force[k] > 0 ? c.stall : c.wall;
    pen.fillRect(close(reel.setup === "clamp" ? reel.wall[k] : Math.max(reel.gap, reel.wall[k])), top, 0.4 * c.unit, n * row);
  }
  write(sheet, copies > 1 ? "the leader's tip, close up" : "the tip, close up and unrolled", 0, top - 0.75 * c.unit, c.muted, "left");
  drawKey(sheet, width - 7 * c.unit, top - 0.75 * c.unit, c.gdp);
}
