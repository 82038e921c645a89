// The page's clientside callbacks, by the names that Python gives to ClientsideFunction("mtsim", ...).
import "./js/access.js";
import { boxesChanged, noticingEdits } from "./js/age.js";
import * as cells from "./js/cells.js";
import * as cycles from "./js/cycles.js";
import "./js/files.js";
import "./js/focus.js";
import { afterFirstPoints } from "./js/pace.js";
import * as page from "./js/page.js";
import * as plot from "./js/plot.js";
import "./js/plotly.js";
import { showSection } from "./js/section.js";
import * as tip from "./js/tip.js";
import { showVelocity } from "./js/units.js";
import * as watch from "./js/watch.js";
import { hooks } from "./js/watchdog.js";

window.dash_clientside.mtsim = { ...cells, ...cycles, ...page, ...plot, ...tip, ...watch, afterFirstPoints, boxesChanged, showSection, showVelocity, hooks: noticingEdits(hooks) };
