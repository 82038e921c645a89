// What Dash's components lack for a keyboard and a screen reader.
import { all, byId, dash, on, tell } from "./dom.js";

// dcc.Slider, dcc.Input, dcc.Upload and dcc.Dropdown take no aria- properties.
function nameControls() {
  for (const node of all("[data-field] :is([role=slider], input):not([aria-labelledby])")) {
    const { field } = node.closest("[data-field]").dataset;
    node.setAttribute("aria-labelledby", `label-${field}`);
    if (byId(`help-${field}`)) node.setAttribute("aria-describedby", `problem-${field} help-${field}`);
  }
  for (const input of all(".upload input")) input.setAttribute("aria-label", input.parentElement.textContent);
  for (const menu of all(".pick .dash-dropdown[tabindex='-1']")) {
    menu.tabIndex = 0;
    menu.setAttribute("aria-labelledby", `label-${menu.id} ${menu.id}-value`);
  }
}
let isNaming = false;
new MutationObserver(() => {
  if (!isNaming) setTimeout(() => { isNaming = false; nameControls(); }, 100);
  isNaming = true;
}).observe(document.body, { childList: true, subtree: true });

on("keydown", "[role=tab]", (tab, event) => {
  const tabs = all("[role=tab]");
  const target = { ArrowRight: tabs.indexOf(tab) + 1, ArrowLeft: tabs.indexOf(tab) - 1, Home: 0, End: -1 }[event.key];
  if (target === undefined) return;
  event.preventDefault();
  tabs.at(target % tabs.length).focus();
  document.activeElement.click();
});
on("click", "[role=tab], .lessons a, #lesson footer button, #take-offer", () => window.scrollTo(0, 0));
on("click", "#pins button", () => byId("pin").focus()); // the button is about to go
on("click", "#dismiss", () => tell(""));
on("click", "#code-close", () => byId("code").close());
on("click", "body", (_, { target }) => all(".menu[open]").forEach((menu) => {
  menu.open = menu.contains(target) && !target.closest("button:not([role=checkbox])");
}));
on("keydown", "body", (_, { key }) => {
  if (key !== "Escape" || !dash.set_props) return;
  tell("");
  for (const menu of all(".menu[open]")) {
    menu.open = false;
    menu.querySelector("summary").focus();
  }
});
