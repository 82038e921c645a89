// Plays the run that callbacks/views/experiment/watch.py has simulated, and passes on the moment of a washout.
import { animate } from "./animation.js";
import { byId, dash, on, short } from "./dom.js";
import { drawFilament } from "./filament.js";
import { isResized, prepare } from "./lattice.js";
import { playUpTo } from "./plot.js";

const PLOT_EVERY = 500; // ms
const ALARM = 2.5; // seconds of watching, after a catastrophe
const SLOW = 1.5; // times real time: a fall would be over in a blink
let playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;
let reel, latest; // the run that plays, and the last that came: see `_to_play` in Python
let [minute, speed, plottedAt] = [0, 1, 0];
let isHeld = false; // while the washed-out run is on its way
let drawn = {};

async function inflated(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
}

/** Undoes the packing of mtsim/measure/reel.py. */
async function unpacked(packed) {
  const rows = {};
  for (const [name, text] of Object.entries(packed.series)) {
    rows[name] = JSON.parse(new TextDecoder().decode(await inflated(text)));
    for (const row of rows[name]) for (let k = 1; k < row.length; k++) row[k] += row[k - 1];
  }
  const { leader: [leader], cap: [cap], force: [force], counts, lengths, caps, defects } = rows;
  return {
    ...packed, leader, cap, counts, lengths, caps,
    gtp: new Uint8Array(await inflated(packed.gtp)),
    defects: packed.ages ? defects : null,
    force: force.map((femtonewtons) => femtonewtons / 1000),
    length: leader.map((_, k) => Math.max(...lengths.map((own) => own[k]))),
    wall: leader.map((copy, k) => packed.d * Math.max(...counts.map((own, i) => own[k] + packed.phases[copy][i]))),
  };
}

export async function feedWatch(packed, exponent) {
  speed = 2 ** exponent;
  dash.set_props("label-watch-speed", { children: `${short(speed, 2)}× real time` });
  if (!packed || (packed.key === latest?.key && packed.washAt === latest.washAt)) return;
  latest = packed;
  const next = await unpacked(packed);
  if (packed !== latest) return;
  // A washout changes only what comes after it, so the run plays on.
  minute = next.key === reel?.key && next.washAt !== null ? Math.min(minute, next.washAt) : 0;
  [reel, isHeld, drawn] = [next, false, {}];
}

const end = () => (reel.length.length - 1) * reel.step;
const hasEnded = () => Boolean(reel) && minute >= end();
const isFalling = () => reel.falls.some((fall) => Math.abs(minute / reel.step - fall - 1) < 3);

function describe(k) {
  const falls = reel.falls.filter((fall) => fall <= k);
  const isAlarm = falls.length > 0 && ((k - falls.at(-1)) * reel.step * 60) / speed < ALARM;
  const isWashed = reel.washAt !== null && minute >= reel.washAt;
  Object.assign(byId("watch").dataset, { catastrophes: falls.length, minute: k * reel.step, washed: isWashed });
  const news = isFalling() && speed > SLOW ? "Catastrophe! (slowed down)" : isAlarm ? "Catastrophe!" : isWashed ? "Washed out: nothing attaches." : "";
  if (byId("watch-news").textContent !== news) byId("watch-news").textContent = news;
  const [leader, copies] = [reel.leader[k], reel.phases.length];
  const defects = reel.defects ? ` and ${reel.defects[leader][k]} of ${reel.fatalDefects} defects (×)` : "";
  const length = `${Math.round(reel.length[k])} nm long`;
  const state = copies > 1 ? `number ${leader + 1} of ${copies} leads, ${length}` : `${length}, with ${reel.cap[k]} GTP${defects}`;
  byId("watch-numbers").textContent = `${short(k * reel.step * 60)} s: ${state}. `;
}

animate((seconds) => {
  const [canvas, now] = [byId("watch"), performance.now()];
  if (!reel || !canvas) return false;
  if (byId("main").classList.contains("predicting")) minute = 0; // or it would give a lesson's answer away
  else if (playing && !isHeld) minute = Math.min(end(), minute + (seconds * (isFalling() ? Math.min(speed, SLOW) : speed)) / 60);
  const k = hasEnded() ? reel.length.length - 1 : Math.floor(minute / reel.step);
  const label = hasEnded() ? "Replay" : playing ? "Pause" : "Play";
  if (label !== drawn.label) dash.set_props("watch-play", { children: label });
  const isNewFrame = k !== drawn.k || canvas !== drawn.canvas || isResized(canvas);
  if (isNewFrame) {
    drawFilament(prepare(canvas), reel, k);
    describe(k);
  }
  const isPlotDue = k !== drawn.plotted && now > plottedAt + PLOT_EVERY;
  if (isPlotDue) {
    plottedAt = now;
    playUpTo("trace", (k + 0.5) * reel.step);
  }
  drawn = { k, canvas, label, plotted: isPlotDue ? k : drawn.plotted };
  return isNewFrame;
});

on("click", "#watch-play", () => {
  [playing, minute] = hasEnded() ? [true, 0] : [!playing, minute];
});
on("click", "#wash-out", () => {
  if (!reel) return;
  if (hasEnded()) minute = end() / 4; // there is nothing left to watch, so go back
  [isHeld, playing] = [true, true];
  dash.set_props("wash-now", { data: { minute: Number((minute * 1.001).toPrecision(4)), at: Date.now() } });
});
for (const type of ["resize", "restyle"]) window.addEventListener(type, () => { drawn = {}; });
