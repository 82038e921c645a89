// When a resize changes the number of a legend's rows, plotly moves the axes but can leave the legend over the data.
const watched = new WeakSet();

function putBack(graph) {
  const [legend, area] = [".legend .bg", ".nsewdrag"].map((part) => graph.querySelector(part)?.getBoundingClientRect());
  if (legend && area && Math.abs(legend.bottom - area.top) > 3) Plotly.relayout(graph, { "legend.yanchor": "bottom" });
}

function watchLegends() {
  for (const graph of document.querySelectorAll(".js-plotly-plot")) {
    if (watched.has(graph) || !graph.on) continue;
    watched.add(graph);
    graph.on("plotly_relayout", ({ autosize }) => autosize && putBack(graph));
  }
}
for (const type of ["resize", "restyle"]) window.addEventListener(type, watchLegends);
