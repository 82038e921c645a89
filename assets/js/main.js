// Each module attaches itself to its part of the page. The frame is first, so that a view is visible before it draws.
import "./frame.js";
import "./controls.js";
import "./explore.js";
import "./tip.js";
import "./paper.js";
import "./cycles.js";
import "./export.js";
import "./fit.js";
import { followAddress } from "./state.js";

followAddress();
