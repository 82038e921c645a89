// Plays the engine's events on the first screen. callbacks/views/tip.py sends them in batches, ahead of need.
import { animate } from "./animation.js";
import { byId, dash, on, short } from "./dom.js";
import { columnAt, drawLattice, isResized, prepare } from "./lattice.js";
import { justEdited } from "./pace.js";
import { drawTrace } from "./trace.js";

const [BATCH_SECONDS, LOW_WATER] = [10, 0.4]; // no more than will be watched, since each event costs the server
const MOST_HISTORY = 600;
const [FIRST_CAP, REMEMBERED] = [3, 64]; // layers of GTP
const SETTLED = 0.5; // the age at which an event has played out: see drawLattice
const LATTICE_SHARE = 0.72;
const calm = matchMedia("(prefers-reduced-motion: reduce)");

let playing = !calm.matches;
let run; // { model, counts, gtp, queue, batch, wanted, history, origin, event, camera, owed }
let [eventsPerSecond, played] = [3, 0];
let chosen;
let hadChart;
let drawnOn; // the canvas, while what it shows is up to date

const batchSize = () => Math.min(120, Math.max(20, Math.round(eventsPerSecond * BATCH_SECONDS)));
const tips = () => run.counts.map((count, i) => count + run.model.phases[i]);

export function feedTip(model, batch, speed) {
  eventsPerSecond = 2 ** speed * 0.75;
  if (model.link !== run?.model.link) {
    // The same tip carries on under a new load or new rates, but its trace starts afresh.
    const isSameTip = JSON.stringify([model.phases, model.seed]) === JSON.stringify([run?.model.phases, run?.model.seed]);
    const { counts, batch: number, camera } = isSameTip ? run : { counts: model.phases.map(() => 0), batch: 0 };
    const gtp = model.hydrolyses && ((isSameTip && run.gtp) || counts.map((count) => Array.from({ length: FIRST_CAP }, (_, k) => count - k)));
    run = { model, counts, gtp, batch: number, camera, queue: [], history: [[0, 0]], owed: 1 };
    run.origin = Math.max(...tips());
    play(playing);
  }
  if (batch && JSON.stringify(batch.request, Object.keys(run.wanted ?? {})) === JSON.stringify(run.wanted)) {
    run.queue.push(...batch.events);
    run.wanted = undefined;
  }
}

/** `gtp` lists the counts of each strand's GTP monomers, if there is hydrolysis. */
function apply({ counts, gtp }, { i, change, turned, refreshed }) {
  counts[i] += change;
  for (const [strand, count] of (gtp && refreshed) || []) if (!gtp[strand].includes(count)) gtp[strand].push(count);
  if (gtp) gtp[i] = [...gtp[i], ...(change > 0 ? [counts[i]] : [])].filter((count) => count !== turned && count <= counts[i] && count > counts[i] - REMEMBERED);
}

const snapshot = () => structuredClone({ link: run.model.link, counts: run.counts, gtp: run.gtp });

function askForEvents() {
  run.wanted = { ...snapshot(), batch: run.batch++, size: batchSize() };
  for (const event of run.queue) apply(run.wanted, event);
  dash.set_props("tip-wants", { data: run.wanted });
}

function changeOfNucleotide({ turned, refreshed }) {
  if (refreshed?.length) return refreshed.length > 1 ? "a rescue gives a new cap" : "GDP is exchanged for GTP";
  return turned === null ? "a step of hydrolysis is taken, or a defect is gained" : "a GTP turns to GDP";
}

function step() {
  const event = run.queue.shift();
  if (!event) return;
  apply(run, event);
  run.event = event.change ? { ...event, age: calm.matches ? 1 : 0 } : undefined;
  run.history = [...run.history.slice(-MOST_HISTORY), [run.history.at(-1)[0] + event.wait, (Math.max(...tips()) - run.origin) * run.model.d]];
  const length = (nm) => `${short(Math.round(nm * 1e6) / 1e6)} nm`;
  const part = (className, textContent) => Object.assign(document.createElement("span"), { className, textContent });
  byId("tip-event").replaceChildren(...(event.change ? [
    `${event.change > 0 ? "Joins" : "Leaves"} strand ${event.i + 1}: `,
    part("contact", `contact Δℓ = ${length(event.contact)}`), ", ", part("step", `wall Δx = ${length(event.step)}`),
  ] : [`In strand ${event.i + 1}, ${changeOfNucleotide(event)}.`]));
  byId("tip").dataset.events = ++played;
  drawnOn = undefined;
}

/** Follow the wall smoothly, and zoom out as far as a rough tip needs. Returns whether there is still a way to go. */
function moveCamera(heights, seconds) {
  const top = Math.max(...heights);
  const wanted = { top: top + 0.1, span: Math.min(40, Math.max(4.6, top - Math.min(...heights) + 1.6)) };
  const pull = calm.matches ? 1 : 1 - Math.exp(-seconds * (playing ? 1 + eventsPerSecond / 6 : 4));
  const camera = (run.camera ??= wanted);
  camera.span += (wanted.span - camera.span) * pull;
  camera.top = Math.max(camera.top + (wanted.top - camera.top) * pull, top - camera.span / 14); // the wall stays in view
  return Math.abs(wanted.top - camera.top) + Math.abs(wanted.span - camera.span) > 0.02;
}

animate((seconds) => {
  const canvas = byId("tip");
  if (!run || !canvas?.clientWidth) return false;
  const isBusy = justEdited();
  if (run.queue.length < LOW_WATER * batchSize() && !run.wanted && !isBusy) askForEvents();
  // In a lesson, the chart of length against time would give a velocity away.
  const hasChart = !byId("main").matches(".predicting.numbers-velocity");
  if (hasChart !== hadChart || isResized(canvas)) drawnOn = undefined;
  hadChart = hasChart;
  if (drawnOn === canvas && isBusy) return false;
  if (run.event) run.event.age += seconds * (playing ? eventsPerSecond : 2);
  for (run.owed = playing ? run.owed + seconds * eventsPerSecond : 0; run.owed >= 1; run.owed--) step();
  if (drawnOn === canvas) return false;
  const [heights, sheet] = [tips(), prepare(canvas)];
  drawnOn = (moveCamera(heights, seconds) || run.event?.age < SETTLED) && !isBusy ? undefined : canvas;
  drawLattice(sheet, sheet.width * LATTICE_SHARE, { ...run, tips: heights, chosen });
  if (hasChart) drawTrace(sheet, sheet.width * LATTICE_SHARE + sheet.look.unit, run.history, run.model.d);
  return true;
});

function choose(i) {
  const strand = playing ? undefined : i;
  if (strand !== chosen) dash.set_props("tip-strand", { data: strand === undefined ? null : { ...snapshot(), strand } });
  [chosen, drawnOn] = [strand, undefined];
}

function play(wanted) {
  if (wanted !== playing || !wanted) dash.set_props("tip-play", { children: wanted ? "Pause" : "Play" });
  playing = wanted;
  byId("tip-event")?.replaceChildren(playing ? "" : "Paused. Point at a strand to see its rates.");
  choose(undefined);
}

on("click", "#tip-play", () => play(!playing));
on("click", "#tip-step", () => { play(false); step(); });
for (const type of ["pointermove", "pointerdown"]) {
  on(type, "#tip", (canvas, { offsetX }) => run?.camera && choose(columnAt(offsetX, canvas.clientWidth * LATTICE_SHARE, run.model)));
}
on("pointerleave", "#tip", (_, { pointerType }) => pointerType === "mouse" && choose(undefined));
on("focusout", "#tip", () => choose(undefined));
on("keydown", "#tip", (_, event) => {
  const move = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
  if (!run || (!move && event.key !== " ")) return;
  event.preventDefault();
  const leftToRight = [...run.model.lefts.keys()].sort((i, j) => run.model.lefts[i] - run.model.lefts[j]);
  const from = chosen === undefined ? (move > 0 ? -1 : 0) : leftToRight.indexOf(chosen);
  play(!move && !playing);
  if (move) choose(leftToRight.at((from + move) % leftToRight.length));
});
for (const type of ["resize", "restyle"]) window.addEventListener(type, () => { drawnOn = undefined; });
