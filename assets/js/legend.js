// When a resize or a new figure changes the number of a legend's rows, plotly moves the axes but can leave the legend
// over the data.
const watched = new WeakSet();

function putBack(graph) {
  const legend = graph.querySelector(".legend .bg")?.getBoundingClientRect();
  const top = Math.min(...[...graph.querySelectorAll(".nsewdrag")].map((area) => area.getBoundingClientRect().top));
  if (legend?.height && Math.abs(legend.bottom - top) > 3) Plotly.relayout(graph, { "legend.yanchor": "bottom" });
}

export function watchLegends() {
  for (const graph of document.querySelectorAll(".js-plotly-plot")) {
    if (watched.has(graph) || !graph.on) continue;
    watched.add(graph);
    graph.on("plotly_relayout", ({ autosize }) => autosize && putBack(graph));
    graph.on("plotly_react", () => putBack(graph));
    putBack(graph);
  }
}
for (const type of ["resize", "restyle"]) window.addEventListener(type, watchLegends);
