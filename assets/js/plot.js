// Fits the figures that Python sends to the view: theme, scale, layers, cursor, the previous curve, and the zoom.
// These change without a new simulation, and doing it on the server would cost a round trip for every snapshot.
import { markAgain } from "./age.js";
import { byId, colour, dash, propsOf } from "./dom.js";
import { watchLegends } from "./legend.js";
import { isOvertaken, justEdited, noteAnswer } from "./pace.js";
import { convert } from "./units.js";

const REDRAW_EVERY = 350; // ms
const BLANK = { layout: { paper_bgcolor: "#0000", plot_bgcolor: "#0000", xaxis: { visible: false }, yaxis: { visible: false } } };
const plots = {}; // by name: { content, cameAt, figures, ghost, view, style, saved, zoom, hidden, revision, until, wanted, drawn, drawnAt }
let isDrawing = false;

const plotNamed = (name) => (plots[name] ??= { name, zoom: {}, hidden: new Set(), revision: 1, drawnAt: -Infinity });
const legendEntry = (trace) => trace.legendgroup ?? trace.name;
const xTitle = (figures) => figures && Object.values(figures)[0].layout.xaxis?.title?.text;

export function draw(content, view, style, opened, _freshStart, relayout) {
  const { inputs_list: [{ id }], triggered } = dash.callback_context;
  const name = id.slice("content-".length);
  const plot = plotNamed(name);
  const caused = (source) => triggered.some(({ prop_id: cause }) => cause.includes(source));
  if (caused("relayoutData")) noteZoom(plot, relayout);
  if (caused("unzoom")) plot.zoom = {};
  const isNewCurve = content?.key !== plot.content?.key;
  const figures = content?.bulk === plot.content?.bulk ? plot.figures : content && JSON.parse(content.bulk).figures;
  const isNewView = ["scale", "unit", "step"].some((part) => String(view?.[part]) !== String(plot.view?.[part]));
  // A zoom and the hidden curves last only while one curve is being compared with the next, on the same axes.
  if (caused("fresh-start") || isNewView || xTitle(figures) !== xTitle(plot.figures) || (isNewCurve && !view?.ghost)) {
    plot.zoom = {};
    plot.hidden.clear();
    plot.revision += 1;
  }
  if (isNewCurve && plot.content?.points) plot.ghost = view?.ghost && plot.figures;
  if (content !== plot.content) plot.cameAt = performance.now();
  if (content?.done !== plot.content?.done) setTimeout(markAgain);
  if (content?.done) plot.ghost = undefined;
  Object.assign(plot, { content, figures, view, style, saved: opened?.[name]?.asked === content?.asked ? opened?.[name]?.points : undefined });
  // First points and the user's own choices are urgent. Better points and the cursor wait for them.
  const urgent = JSON.stringify([content?.key, content?.points > 0, { ...view, cursor: 0 }, style, plot.zoom, plot.saved]);
  if (style && (content || plot.drawn)) plot.wanted = { urgent, revision: plot.revision, cursor: view?.cursor, until: plot.until, bulk: content?.bulk, done: content?.done };
  if (!isDrawing) drawInTurn();
}

/** Show the lines of a run that is being watched only up to this time. */
export function playUpTo(name, until) {
  const plot = plotNamed(name);
  plot.until = until;
  plot.wanted &&= { ...plot.wanted, until };
  if (!isDrawing) drawInTurn();
}

/** Drawing is what the browser is slowest at. So: one plot at a time, each on the screen before the next begins. */
async function drawInTurn() {
  const waiting = () => Object.values(plots).filter(({ wanted, drawn }) => wanted && Object.keys(wanted).some((key) => wanted[key] !== drawn?.[key]));
  const isUrgent = ({ wanted, drawn, content, cameAt }) => wanted.urgent !== drawn?.urgent && content?.points !== 0 && !isOvertaken(cameAt);
  const isDue = ({ drawnAt, content }) => !justEdited() && (content?.done || performance.now() > drawnAt + REDRAW_EVERY);
  isDrawing = true;
  try {
    await Promise.resolve(); // lets the other plots of this update come in
    while (waiting().length) {
      const plot = waiting().find(isUrgent) ?? waiting().filter(isDue).sort((a, b) => a.drawnAt - b.drawnAt)[0];
      if (plot) {
        if (isUrgent(plot)) setTimeout(noteAnswer, 30);
        Object.assign(plot, { drawn: plot.wanted, drawnAt: performance.now() });
        noteHidden(plot);
        dash.set_props(`plot-${plot.name}`, { figure: plot.content ? figure(plot, false) : BLANK });
        const hidden = !Object.keys(plot.zoom).length;
        if (hidden !== propsOf(`unzoom-${plot.name}`).hidden) dash.set_props(`unzoom-${plot.name}`, { hidden });
      }
      for (let frames = plot ? 3 : 1; frames > 0; frames--) await new Promise(requestAnimationFrame);
      if (plot) watchLegends();
    }
  } finally {
    isDrawing = false;
  }
}

/** For dcc.Download. */
export async function picture() {
  const [format, name] = dash.callback_context.triggered_id.split("-");
  const plot = plots[name];
  if (!plot?.content) throw dash.PreventUpdate;
  const url = await Plotly.toImage(figure(plot, true), { format, width: 900, height: 560, scale: format === "png" ? 2 : 1 });
  const body = url.slice(url.indexOf(",") + 1);
  return { filename: `${plot.content.name}.${format}`, base64: format === "png", content: format === "png" ? body : decodeURIComponent(body) };
}

/** plotly's uirevision would drop a zoom whenever a new curve brings new axes. */
function noteZoom(plot, relayout) {
  for (const [key, value] of Object.entries(relayout ?? {})) {
    const [, axis, end] = /^([xy]axis\d*)\.(?:range\[(\d)\]|autorange)/.exec(key) ?? [];
    if (axis && end) (plot.zoom[axis] ??= [null, null])[end] = value;
    else if (axis) plot.zoom = {};
    if (axis && !end) plot.drawn = undefined; // a double click has put plotly's own range in place of ours
  }
}

/** The curves that were clicked away in the legend. uirevision knows them by their place in the list, which shifts. */
function noteHidden({ name, hidden, revision }) {
  const graph = byId(`plot-${name}`)?.querySelector(".js-plotly-plot");
  if (graph?.layout?.meta?.revision !== revision) return;
  for (const trace of graph.data.filter(legendEntry)) {
    if (trace.visible === "legendonly") hidden.add(legendEntry(trace));
    else hidden.delete(legendEntry(trace));
  }
}

function figure({ name, content, figures, ghost, view, style, saved, zoom, hidden, revision, until = 0 }, forExport) {
  const scale = view?.scale in figures ? view.scale : Object.keys(figures)[0];
  const { data, layout } = structuredClone(figures[scale]);
  const traces = data.filter((trace) => view?.layers?.[trace.meta] !== false);
  layout.annotations = (layout.annotations ?? []).filter((words) => view?.layers?.[words.name] !== false);
  for (const trace of forExport ? [] : traces.filter(({ meta }) => meta === "played")) {
    trace.x = trace.x.filter((time) => time <= until);
    trace.y.length = trace.x.length;
  }
  if (saved) {
    const [x, y] = [saved.map((point) => point[0]), saved.map((point) => (scale === "log" ? Math.abs(point[1]) : point[1]))];
    traces.push({ name: "from the file", meta: "saved", mode: "markers", hoverinfo: "name+x+y", x, y, marker: { symbol: "circle-open", size: 14, color: "@ink" } });
  }
  if (!forExport && Number.isFinite(view?.cursor)) addCursor(traces, layout, view);
  if (!forExport && ghost?.[scale]?.layout.xaxis.title.text === layout.xaxis.title.text) addGhost(traces, layout, ghost[scale], content.points);
  convert(traces, layout, view?.unit);
  for (const [axis, range] of Object.entries(zoom)) {
    if (layout[axis]) layout[axis].range = range.map((end, k) => end ?? layout[axis].range?.[k]);
  }
  if (view?.marks === false) layout.shapes = [];
  if (forExport) addLabels(traces, layout, name, content);
  layout.meta = { key: content.key, done: content.done, revision };
  for (const trace of forExport ? [] : traces) if (hidden.has(legendEntry(trace))) trace.visible = "legendonly";
  layout.dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom"; // a finger should scroll the page
  enlarge(traces, layout, forExport ? { ...style, rem: 14 } : style);
  return JSON.parse(JSON.stringify({ data: traces, layout }).replace(/"@([a-z0-9-]+)"/g, (_, tone) => `"${colour(tone)}"`));
}

/** A picture leaves the page, so it takes its title, its pins' names and its parameters along. */
function addLabels(traces, layout, name, { bulk, done }) {
  const { stamp } = JSON.parse(bulk);
  const title = byId(`title-${name}`).textContent.replace(/[<&]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  layout.title = { text: done ? title : `${title}. Draft: the run had not finished.`, font: { color: done ? "@ink" : "@warning" }, x: 0.01, y: 0.98, yanchor: "top" };
  const named = new Set();
  for (const trace of traces.filter(({ meta }) => meta === "pinned")) trace.showlegend = !named.has(trace.name) && Boolean(named.add(trace.name));
  const under = { xref: "paper", yref: "paper", x: 0, y: 0, xanchor: "left", yanchor: "top", xshift: 8 - layout.margin.l, yshift: -layout.margin.b - 6 };
  layout.annotations = [...layout.annotations, { ...under, text: stamp.join("<br>"), align: "left", showarrow: false, font: { size: 12, color: "@muted" } }];
  layout.margin.t += 44 + 20 * named.size;
  layout.margin.b += 14 + 17 * stamp.length;
}

/** The last curve, faded, until the new one is done. It lends its axis only while the new one has no point. */
function addGhost(traces, layout, ghost, points) {
  if (!points) layout.yaxis = structuredClone(ghost.layout.yaxis);
  const faded = { meta: "ghost", showlegend: false, hoverinfo: "skip", mode: "lines+markers", marker: { color: "@ghost", size: 6 }, line: { color: "@ghost", width: 1 } };
  traces.splice(1, 0, ...ghost.data.filter((trace) => trace.meta === "simulated").map(({ x, y }) => ({ ...structuredClone(faded), x, y })));
  addKey(layout, `<span style='color:${colour("ghost")}'>●</span> before`, { xshift: -layout.margin.l, y: 1, yanchor: "bottom", yshift: 6 });
}

function addCursor(traces, layout, { cursor, cursorLabel, isLegendFull }) {
  const range = layout.xaxis.range;
  if (cursor * 1.02 > range[1]) { // the axis grows, and with it the zone in which the bundle shrinks
    range[1] = cursor * 1.02;
    for (const zone of traces.filter(({ name }) => name === "past stall")) zone.x[1] = range[1];
    for (const words of layout.annotations.filter(({ text }) => text === "shrinks")) words.x = cursor;
  }
  const line = { color: "@muted", width: 1.5, dash: "dash" };
  traces.splice(1, 0, { meta: "cursor", mode: "lines", x: [cursor, cursor], y: [0, 1], yaxis: "y2", name: cursorLabel, showlegend: !isLegendFull, legendrank: 3000, hoverinfo: "skip", line });
  if (isLegendFull) addKey(layout, `<b>¦</b> ${cursorLabel}`, { xshift: -30, y: 0, yanchor: "top", yshift: -22 });
}

/** In a margin, on the left. Data can be anywhere between the axes, and a longer legend would squeeze them. */
function addKey(layout, text, place) {
  layout.annotations.push({ xref: "paper", yref: "paper", x: 0, xanchor: "left", ...place, text, font: { color: "@muted" }, showarrow: false });
}

/** Type follows the page's; on a projector, lines and markers grow even more. */
function enlarge(traces, layout, style) {
  const type = style.rem / 14;
  const ink = type * (style.projector ? 1.35 : 1);
  layout.font.size *= type;
  layout.legend.font.size *= type;
  for (const axis of Object.values(layout).filter((part) => part?.title)) axis.title.font = { size: layout.font.size * 1.05 };
  for (const words of layout.annotations) Object.assign(words, { xshift: words.xshift * type, yshift: words.yshift * type, font: { ...words.font, size: 12 * type } });
  for (const side of Object.keys(layout.margin)) layout.margin[side] *= type;
  for (const { line, marker, error_x: errorX, error_y: errorY } of traces) {
    if (line?.width) line.width *= ink;
    if (marker?.size) marker.size *= (type + ink) / 2;
    if (marker?.line?.width) marker.line.width *= type;
    for (const bar of [errorX, errorY]) if (bar?.thickness) bar.thickness *= ink;
  }
}
