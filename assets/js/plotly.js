// The page's HTML fetches plotly at once. Left to itself, dcc.Graph would ask for it only when a plot is mounted, and
// give up after 30 s, which a class on one access point can need. It awaits window.Plotly, so a promise can stand in.
import { byId } from "./dom.js";

window.Plotly ??= new Promise((resolve, reject) => {
  byId("plotly-script").addEventListener("load", resolve);
  byId("plotly-script").addEventListener("error", reject);
});
