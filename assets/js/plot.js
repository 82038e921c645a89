// Fits the figures that Python sends to the view: theme, scale, layers, cursor, the previous curve, and the zoom.
// These change without a new simulation, and doing it on the server would cost a round trip for every snapshot.
import { colour, dash } from "./dom.js";
import { editedAt } from "./watchdog.js";

const REDRAW_EVERY = 350; // ms
const LABELLED = { showlegend: false, hoverinfo: "skip", textfont: { color: "@muted" } };
const plots = {}; // by id: { content, figures, ghost, view, style, saved, zoom, drawn, drawnAt, turn }
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const frame = () => new Promise(requestAnimationFrame);
let lastDrawn = Promise.resolve();

export async function draw(content, view, style, opened, relayout) {
  const { outputs_list: [{ id }], triggered } = dash.callback_context;
  const plot = (plots[id] ??= { zoom: {}, drawnAt: -Infinity });
  const caused = (source) => triggered.some(({ prop_id: cause }) => cause.includes(source));
  if (caused("relayoutData")) noteZoom(plot, relayout);
  if (caused("unzoom") || view?.scale !== plot.view?.scale) plot.zoom = {};
  if (content?.key !== plot.content?.key) {
    if (plot.content?.points) plot.ghost = view?.ghost && plot.figures;
    if (!view?.ghost) plot.zoom = {};
  }
  if (content?.bulk !== plot.content?.bulk) plot.figures = content && JSON.parse(content.bulk).figures;
  if (content?.done) plot.ghost = undefined;
  const saved = opened?.[id.slice("plot-".length)];
  Object.assign(plot, { content, view, style, saved: saved?.asked === content?.asked ? saved?.points : undefined });

  // Drawing is what the browser is slowest at. First points, final curves and the user's own choices go at once.
  const urgent = JSON.stringify([content?.points && content.key, content?.done, { ...view, cursor: 0 }, style, plot.zoom, plot.saved]);
  const all = [urgent, view?.cursor, content?.bulk].join();
  const turn = (plot.turn = {});
  if (all === plot.drawn?.all || !style || !(content || plot.drawn)) throw dash.PreventUpdate;
  if (urgent === plot.drawn?.urgent || content?.points === 0) {
    const wait = () => Math.max(plot.drawnAt, editedAt) + REDRAW_EVERY - performance.now();
    while (wait() > 0 && plot.turn === turn) await sleep(wait());
  }
  // One plot at a time, each on the screen before the next begins.
  if (plot.turn === turn) {
    const before = lastDrawn;
    lastDrawn = before.then(() => sleep(0)).then(frame).then(frame).then(frame);
    await before;
  }
  if (plot.turn !== turn) throw dash.PreventUpdate;
  Object.assign(plot, { drawn: { urgent, all }, drawnAt: performance.now() });
  return [content ? figure(plot, false) : { layout: { paper_bgcolor: "#0000", plot_bgcolor: "#0000", xaxis: { visible: false }, yaxis: { visible: false } } }, !Object.keys(plot.zoom).length];
}

/** For dcc.Download. */
export async function picture() {
  const [format, name] = dash.callback_context.triggered_id.split("-");
  const plot = plots[`plot-${name}`];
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

function figure({ content, figures, ghost, view, style, saved, zoom }, forExport) {
  const scale = view?.scale in figures ? view.scale : Object.keys(figures)[0];
  const { data, layout } = structuredClone(figures[scale]);
  const traces = data.filter((trace) => view?.layers?.[trace.meta] !== false);
  if (saved) {
    const [x, y] = [saved.map((point) => point[0]), saved.map((point) => (scale === "log" ? Math.abs(point[1]) : point[1]))];
    traces.push({ name: "from the file", meta: "saved", mode: "markers", hoverinfo: "name+x+y", x, y, marker: { symbol: "circle-open", size: 14, color: "@ink" } });
  }
  if (!forExport && Number.isFinite(view?.cursor)) addCursor(traces, layout, view);
  if (!forExport && ghost?.[scale]?.layout.xaxis.title.text === layout.xaxis.title.text) addGhost(traces, layout, ghost[scale], content.points);
  for (const [axis, range] of Object.entries(zoom)) {
    if (layout[axis]) layout[axis].range = range.map((end, k) => end ?? layout[axis].range?.[k]);
  }
  layout.meta = { key: content.key, done: content.done };
  layout.legend.uirevision = "kept"; // a series stays hidden once it is clicked away
  layout.dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom"; // a finger should scroll the page
  enlarge(traces, layout, style);
  return JSON.parse(JSON.stringify({ data: traces, layout }).replace(/"@([a-z0-9-]+)"/g, (_, name) => `"${colour(name)}"`));
}

/** The last curve, faded, until the new one is done. It lends its axis only while the new one has no point. */
function addGhost(traces, layout, ghost, points) {
  if (!points) layout.yaxis = structuredClone(ghost.layout.yaxis);
  const [[left, right], [low, high]] = [layout.xaxis.range, layout.yaxis.range.map((end) => (layout.yaxis.type === "log" ? 10 ** end : end))];
  traces.splice(1, 0, ...ghost.data.filter((trace) => trace.meta === "simulated").map(({ x, y }, number) => {
    const inView = x.map((_, k) => k).filter((k) => x[k] > left && x[k] < right && y[k] > low && y[k] < high);
    const text = x.map((_, k) => (number === 0 && k === inView[Math.floor(inView.length * 0.55)] ? "before" : ""));
    return { ...LABELLED, x, y, text, textposition: "top right", meta: "ghost", mode: "lines+markers+text", marker: { color: "@ghost", size: 6 }, line: { color: "@ghost", width: 1 } };
  }));
}

/** Its label goes where a falling curve leaves room. */
function addCursor(traces, layout, { cursor, cursorLabel, falls }) {
  const range = layout.xaxis.range;
  range[1] = Math.max(range[1], cursor * 1.02);
  const isRight = cursor > (range[0] + range[1]) / 2;
  const isHigh = falls && (isRight || layout.yaxis.type !== "log");
  traces.splice(1, 0, {
    ...LABELLED, meta: "cursor", mode: "lines+text", x: [cursor, cursor, cursor], y: [0, isHigh ? 0.75 : 0.12, 1], yaxis: "y2",
    text: ["", ` ${cursorLabel} `, ""], textposition: isRight ? "middle left" : "middle right", line: { color: "@muted", width: 1.5, dash: "dash" },
  });
}

/** Type follows the page's; on a projector, lines and markers grow even more. */
function enlarge(traces, layout, style) {
  const type = style.rem / 14;
  const ink = type * (style.projector ? 1.35 : 1);
  layout.font.size *= type;
  layout.legend.font.size *= type;
  for (const axis of Object.values(layout).filter((part) => part?.title)) axis.title.font = { size: layout.font.size * 1.05 };
  for (const side of Object.keys(layout.margin)) layout.margin[side] *= type;
  for (const { line, marker, error_x: errorX, error_y: errorY } of traces) {
    if (line?.width) line.width *= ink;
    if (marker?.size) marker.size *= (type + ink) / 2;
    if (marker?.line?.width) marker.line.width *= type;
    for (const bar of [errorX, errorY]) if (bar?.thickness) bar.thickness *= ink;
  }
}
