// Draws the figures that Python sends, adding what must be instant: theme, scale, overlays, cursor, ghost and zoom.
import { byId, colour, on, rem } from "./dom.js";
import { justChanged } from "./state.js";

const CONFIG = { displayModeBar: false, showTips: false, doubleClick: false, showAxisRangeEntryBoxes: false };
const REDRAW_EVERY = 350; // ms
const OPTIONAL = ["one_cycle", "sharing", "fluxes"];
const plots = new Map();
const plotlyLoaded = new Promise((resolve) => (window.Plotly ? resolve() : byId("plotly-script").addEventListener("load", resolve)));

let lastTurn = plotlyLoaded; // one plot a frame: the first shows sooner, and the tip keeps moving

export const plotNamed = (name) => plots.get(name) ?? plots.set(name, new Plot(name)).get(name);

class Plot {
  content; // { figures, document, code }
  view = {}; // { scale, cursor, and the optional layers }
  saved = []; // points from an opened export
  #node; #key; #text; #done; #ghost; #timer; #zoom = {}; #queued = false; #listening = false;

  constructor(name) {
    this.name = name;
    this.#node = byId(`plot-${name}`);
    new ResizeObserver(() => this.redraw()).observe(this.#node);
    this.#node.addEventListener("dblclick", () => this.unzoom());
  }

  receive({ key, done, content, points }, haunted = true) {
    if (content === this.#text && done === this.#done) return;
    const firstOfItsKind = key !== this.#key || this.#node.dataset.points === "0";
    if (key !== this.#key) {
      const wasEmpty = this.#node.dataset.points === "0";
      this.#ghost = !haunted ? undefined : wasEmpty ? this.#ghost : this.content?.figures;
      if (!haunted) this.#zoom = {};
    }
    [this.#key, this.#text, this.#done, this.content] = [key, content, done, JSON.parse(content)];
    if (done) this.#ghost = undefined;
    this.#node.dataset.points = points ?? "";
    // Drawing is what the browser is slowest at. First points and the final curve go at once; the rest can wait.
    if (done || !this.#listening || (firstOfItsKind && points !== 0)) this.redraw();
    else this.#timer ??= setTimeout(() => this.#redrawWhenCalm(), REDRAW_EVERY);
  }

  #redrawWhenCalm() {
    if (justChanged()) this.#timer = setTimeout(() => this.#redrawWhenCalm(), REDRAW_EVERY);
    else this.redraw();
  }

  show(view) {
    const next = { ...this.view, ...view };
    if (JSON.stringify(next) === JSON.stringify(this.view)) return;
    if (next.scale !== this.view.scale) this.#zoom = {};
    this.view = next;
    this.redraw();
  }

  clear() {
    this.content = this.#text = this.#key = this.#ghost = undefined;
    this.#zoom = {};
    this.#listening = false;
    delete this.#node.dataset.done;
    window.Plotly?.purge(this.#node);
  }

  unzoom() {
    this.#zoom = {};
    this.redraw();
  }

  async redraw() {
    this.#timer = void clearTimeout(this.#timer);
    if (this.#queued) return;
    this.#queued = true;
    const turn = (lastTurn = lastTurn.then(() => new Promise(requestAnimationFrame)));
    await turn;
    this.#queued = false;
    if (!this.content || !this.#node.clientWidth) return;
    const { data, layout } = this.figure();
    const [key, done] = [this.#key, this.#done];
    await Plotly.react(this.#node, data, { ...layout, width: this.#node.clientWidth, height: this.#node.clientHeight }, CONFIG);
    if (!this.#listening) this.#node.on("plotly_relayout", (event) => this.#noteZoom(event));
    this.#listening = true;
    document.querySelector(`[data-unzoom=${this.name}]`).hidden = !Object.keys(this.#zoom).length;
    Object.assign(this.#node.dataset, { key, done });
  }

  /** The figure as it is to be seen; for an export, without the ghost and the cursor. */
  figure(forExport = false) {
    const scale = this.view.scale in this.content.figures ? this.view.scale : Object.keys(this.content.figures)[0];
    const { data, layout } = structuredClone(this.content.figures[scale]);
    const traces = data.filter((trace) => !OPTIONAL.includes(trace.meta) || this.view[trace.meta]);
    if (this.saved.length) traces.push(savedTrace(this.saved, scale));
    if (!forExport) {
      if (this.view.pinsListed) traces.forEach((trace) => trace.meta === "pinned" && (trace.showlegend = false));
      haunt(traces, layout, this.#ghost?.[scale]);
      if (Number.isFinite(this.view.cursor)) addCursor(layout, this.view.cursor);
    }
    Object.entries(this.#zoom).forEach(([axis, range]) => Object.assign(layout[axis] ?? {}, { range: [...range] }));
    layout.uirevision = this.name; // keeps a series hidden once it is clicked away
    layout.dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom"; // a finger should scroll the page
    enlarge(traces, layout);
    return JSON.parse(JSON.stringify({ data: traces, layout }).replace(/"@([a-z0-9-]+)"/g, (_, name) => `"${colour(name)}"`));
  }

  #noteZoom(event) {
    for (const axis of new Set(Object.keys(event).flatMap((key) => /^([xy]axis\d*)\.range/.exec(key)?.[1] ?? []))) {
      this.#zoom[axis] = [...this.#node.layout[axis].range];
    }
    this.redraw();
  }
}

/** Keep the old curve, faded, and hold the axes wide enough for both until the new one is done. */
function haunt(traces, layout, ghost) {
  if (!ghost || ghost.layout.xaxis.title.text !== layout.xaxis.title.text) return;
  const isEmpty = !traces.some((trace) => trace.meta === "simulated" && trace.x.length);
  for (const axis of ["xaxis", "yaxis"]) {
    const [old, now] = [ghost.layout[axis], layout[axis]];
    if (!old.range || !now.range) continue;
    now.range = isEmpty && axis === "yaxis" ? [...old.range] : [Math.min(old.range[0], now.range[0]), Math.max(old.range[1], now.range[1])];
    if (now.type === "log") now.dtick = Math.max(old.dtick, now.dtick);
  }
  traces.splice(1, 0, ...ghost.data.filter((trace) => trace.meta === "simulated").map(({ x, y }) => ({
    x, y, meta: "ghost", mode: "lines+markers", showlegend: false, hoverinfo: "skip",
    marker: { color: "@ghost", size: 6 }, line: { color: "@ghost", width: 1 },
  })));
}

function addCursor(layout, x) {
  const line = { color: "@muted", width: 1.5, dash: "dash" };
  layout.shapes = [...(layout.shapes ?? []), { type: "line", name: "cursor", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line }];
  layout.xaxis.range[1] = Math.max(layout.xaxis.range[1], x * 1.02);
}

function savedTrace(points, scale) {
  return {
    name: "from the file", meta: "saved", mode: "markers", hoverinfo: "name+x+y",
    x: points.map(([x]) => x), y: points.map(([, y]) => (scale === "log" ? Math.abs(y) : y)),
    marker: { symbol: "circle-open", size: 14, color: "@ink" },
  };
}

/** Type follows the page's; on a projector, lines and markers grow even more. */
function enlarge(traces, layout) {
  const type = rem() / 14;
  const ink = type * (document.documentElement.hasAttribute("data-projector") ? 1.35 : 1);
  layout.font.size *= type;
  layout.legend.font.size *= type;
  for (const name of Object.keys(layout).filter((key) => layout[key].title)) layout[name].title.font = { size: layout.font.size * 1.05 };
  Object.keys(layout.margin).forEach((side) => { layout.margin[side] *= type; });
  for (const { line, marker, error_x: errorX, error_y: errorY } of traces) {
    if (line?.width) line.width *= ink;
    if (marker?.size) marker.size *= (type + ink) / 2;
    if (marker?.line?.width) marker.line.width *= type;
    for (const bar of [errorX, errorY]) if (bar?.thickness) bar.thickness *= ink;
  }
}

window.addEventListener("restyle", () => plots.forEach((plot) => plot.redraw()));
on("click", "[data-unzoom]", (button) => plotNamed(button.dataset.unzoom).unzoom());
