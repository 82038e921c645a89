// From a touch on a slider until its first points are drawn, those get the browser and the server to themselves.
import { on } from "./dom.js";

const LONGEST = 900; // ms
let [editedAt, startedAt] = [-Infinity, -Infinity];

export const justEdited = () => performance.now() < editedAt + LONGEST;
/** Whether what came at this time can only be for the sliders as they were. */
export const isOvertaken = (time) => justEdited() && (startedAt < editedAt || time < startedAt);
export const noteJobStart = () => { startedAt = performance.now(); };
export const noteAnswer = () => { editedAt = -Infinity; };

export async function afterFirstPoints(value) {
  const until = performance.now() + LONGEST / 2;
  do await new Promise((resolve) => setTimeout(resolve, 10));
  while (justEdited() && startedAt > editedAt && performance.now() < until);
  return value;
}

for (const type of ["pointerdown", "pointerup", "keydown"]) {
  on(type, "#controls .dash-slider-root", () => { editedAt = performance.now(); });
}
