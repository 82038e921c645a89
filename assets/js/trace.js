// The little chart of length against time, beside the tip.
import { short } from "./dom.js";
import { stroke, write } from "./lattice.js";

const UNITS = [[525_960, "years"], [1440, "days"], [60, "h"], [1, "min"], [1 / 60, "s"], [1 / 60e3, "ms"], [1 / 60e6, "µs"]];

function duration(minutes) {
  const [size, name] = UNITS.find(([one]) => minutes >= one) ?? UNITS.at(-1);
  const count = minutes / size;
  return `${count >= 1e5 ? count.toExponential(0) : short(count, 2)} ${name}`;
}

/** history: [time in minutes, the wall's height in nm] after each event. */
export function drawTrace(sheet, left, history, d) {
  const { pen, width, height, look: c } = sheet;
  const [right, top, bottom] = [width - 4, 2.6 * c.unit, height - 1.4 * c.unit];
  const [start, end, lengths] = [history[0][0], history.at(-1)[0], history.map(([, length]) => length)];
  const low = Math.min(...lengths);
  const high = Math.max(...lengths, low + 2 * d);
  const at = (time, length) => [left + ((time - start) / (end - start || 1)) * (right - left), bottom - ((length - low) / (high - low)) * (bottom - top)];
  stroke(pen, [[left, top], [left, bottom], [right, bottom]], c.edge, 1);
  stroke(pen, history.flatMap(([time, length], k) => [at(time, lengths[Math.max(0, k - 1)]), at(time, length)]), c.accent, c.unit / 7);
  write(sheet, "length", left, top - 1.8 * c.unit, c.muted, "left");
  write(sheet, `${short(lengths.at(-1), 4)} nm`, left, top - 0.75 * c.unit, c.ink, "left", 650);
  write(sheet, "time", left, bottom + 0.9 * c.unit, c.muted, "left");
  write(sheet, end ? duration(end) : "0", right, bottom + 0.9 * c.unit, c.ink, "right", 650);
}
