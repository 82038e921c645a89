// The page's clientside callbacks, by the names that Python gives to ClientsideFunction("mtsim", ...).
import "./js/access.js";
import * as cycles from "./js/cycles.js";
import { afterFirstPoints } from "./js/pace.js";
import * as page from "./js/page.js";
import * as plot from "./js/plot.js";
import * as tip from "./js/tip.js";
import * as watch from "./js/watch.js";
import { hooks } from "./js/watchdog.js";

window.dash_clientside.mtsim = { ...cycles, ...page, ...plot, ...tip, ...watch, afterFirstPoints, hooks };
