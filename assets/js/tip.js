// Plays the engine's events on the first screen. The server sends them in batches, ahead of need.
import { byId, element, short, tableRows } from "./dom.js";
import { columnAt, drawLattice, prepare } from "./lattice.js";
import { ask } from "./server.js";
import { current, justChanged, watch } from "./state.js";
import { drawTrace } from "./trace.js";

const LOW_WATER = 50;
const MOST_HISTORY = 600;
const LATTICE_SHARE = 0.72;
const [canvas, playButton, ratesBox] = ["tip", "tip-play", "tip-rates"].map(byId);
const calm = matchMedia("(prefers-reduced-motion: reduce)");

let playing = !calm.matches;
let run; // { model, seed, phases, counts, queue, batch, fetching, history, event, camera, rates }
let chosen;
let lastFrame = 0;
let dirty = true;

const tips = () => run.counts.map((count, i) => count + run.phases[i] / run.model.d);
const eventsPerSecond = () => 2 ** byId("tip-speed").valueAsNumber * 0.75;

async function fetchEvents() {
  const mine = run;
  const counts = [...mine.counts];
  mine.queue.forEach((event) => { counts[event.i] += event.change; });
  mine.fetching = true;
  const answer = await ask("events", { model: mine.model, seed: mine.seed, batch: mine.batch++, counts });
  if (answer.error) return;
  Object.assign(mine, { phases: answer.phases, fetching: false });
  mine.queue.push(...answer.events);
  if (mine !== run) return;
  if (!run.history.length) run.history.push([0, 0]);
  run.origin ??= Math.max(...tips());
  dirty = true;
}

function step() {
  const event = run.queue.shift();
  if (!event) return;
  run.counts[event.i] += event.change;
  Object.assign(run, { event: { ...event, age: calm.matches ? 1 : 0 }, rates: undefined });
  run.history.push([run.history.at(-1)[0] + event.wait, (Math.max(...tips()) - run.origin) * run.model.d]);
  if (run.history.length > MOST_HISTORY) run.history.shift();
  canvas.dataset.events = Number(canvas.dataset.events ?? 0) + 1;
  describe();
}

function describe() {
  const { event } = run;
  const length = (nm) => `${short(Math.round(nm * 1e6) / 1e6)} nm`;
  byId("tip-event").replaceChildren(...(event ? [
    `${event.change > 0 ? "Joins" : "Leaves"} strand ${event.i + 1}: `,
    element("span", { className: "contact" }, `contact Δℓ = ${length(event.contact)}`), ", ",
    element("span", { className: "step" }, `wall Δx = ${length(event.step)}`),
  ] : [playing ? "" : "Paused. Point at a strand to see its rates."]));
}

/** Follow the wall smoothly, and zoom out as far as a rough tip needs. */
function moveCamera(heights, seconds) {
  const top = Math.max(...heights);
  const wanted = { top: top + 0.1, span: Math.min(40, Math.max(4.6, top - Math.min(...heights) + 1.6)) };
  run.camera ??= wanted;
  const pull = calm.matches ? 1 : 1 - Math.exp(-seconds * (playing ? 1 + eventsPerSecond() / 6 : 4));
  run.camera = { top: run.camera.top + (wanted.top - run.camera.top) * pull, span: run.camera.span + (wanted.span - run.camera.span) * pull };
  run.camera.top = Math.max(run.camera.top, top - run.camera.span / 14); // the wall stays in view
  return Math.abs(wanted.top - run.camera.top) + Math.abs(wanted.span - run.camera.span) > 0.005;
}

function frame(now) {
  requestAnimationFrame(frame);
  const seconds = Math.min(0.1, (now - lastFrame) / 1000);
  lastFrame = now;
  if (!run || current.state.tab !== "explore") return;
  if (run.queue.length < LOW_WATER && !run.fetching && !justChanged()) fetchEvents(); // the curves go first
  if (!run.phases || (!playing && !dirty)) return;
  if (run.event) run.event.age += seconds * (playing ? eventsPerSecond() : 2);
  run.owed = playing ? (run.owed ?? 1) + seconds * eventsPerSecond() : 0;
  for (; run.owed >= 1; run.owed--) step();
  const heights = tips();
  dirty = moveCamera(heights, seconds) || run.event?.age < 1;
  const sheet = prepare(canvas);
  drawLattice(sheet, sheet.width * LATTICE_SHARE, { tips: heights, event: run.event, camera: run.camera, model: run.model, chosen });
  drawTrace(sheet, sheet.width * LATTICE_SHARE + sheet.look.unit, run.history, run.model.d);
}

async function choose(i) {
  chosen = playing ? undefined : i;
  dirty = true;
  ratesBox.hidden = true;
  if (chosen === undefined || !run?.phases) return;
  const asked = (run.rates ??= ask("rates", { model: run.model, counts: [...run.counts] }));
  const { rates } = await asked;
  if (!rates || chosen !== i || run.rates !== asked) return;
  const both = (show) => rates[i].map(show);
  ratesBox.replaceChildren(element("table", {}, ...tableRows([[`Strand ${i + 1}`, "joins", "leaves"]], "th"), ...tableRows([
    ["bare rate", ...both((move) => move.base)],
    ["Δℓ (nm)", ...both((move) => move.contact)],
    ["× for the bond", ...both((move) => move.by_contact)],
    ["Δx (nm)", ...both((move) => move.step)],
    ["× for the load", ...both((move) => move.by_wall)],
    ["rate (/min)", ...both((move) => move.rate)],
  ])));
  ratesBox.classList.toggle("left", i >= run.counts.length * 0.65);
  ratesBox.hidden = false;
}

function play(wanted) {
  playing = wanted;
  playButton.textContent = playing ? "Pause" : "Play";
  if (!playing) byId("tip-event").textContent = "Paused. Point at a strand to see its rates.";
  choose(undefined);
}

playButton.onclick = () => play(!playing);
byId("tip-step").onclick = () => {
  play(false);
  if (run?.phases) step();
};
canvas.onpointermove = canvas.onpointerdown = ({ offsetX }) => {
  const i = run?.camera && columnAt(offsetX, canvas.clientWidth * LATTICE_SHARE, run.counts.length);
  if (i !== chosen) choose(i);
};
canvas.onpointerleave = ({ pointerType }) => pointerType === "mouse" && choose(undefined);
canvas.onblur = () => choose(undefined);
canvas.onkeydown = (event) => {
  const move = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
  if (!run || (!move && event.key !== " ")) return;
  event.preventDefault();
  const [n, from] = [run.counts.length, chosen ?? (move > 0 ? -1 : 0)];
  play(!move && !playing);
  if (move) choose((from + move + n) % n);
};
new ResizeObserver(() => { dirty = true; }).observe(canvas);
window.addEventListener("restyle", () => { dirty = true; });

watch(({ model, state }) => {
  if (state.tab !== "explore" || JSON.stringify([model, state.seed]) === JSON.stringify([run?.model, run?.seed])) return;
  const shape = (one) => JSON.stringify([one?.n, one?.h, one?.offsets, one?.d]);
  // The same tip carries on under a new load or new rates, so that the trace shows the change.
  const kept = shape(model) === shape(run?.model) && run.seed === state.seed ? run : { counts: Array(model.n).fill(0), history: [], batch: 0 };
  run = { ...kept, model, seed: state.seed, queue: [], fetching: false, rates: undefined };
  choose(undefined);
  describe();
});

play(playing);
requestAnimationFrame(frame);
