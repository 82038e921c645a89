// The header: tabs, theme, projector mode and the link; and the little menus.
import { all, byId, on } from "./dom.js";
import { dismiss, tell } from "./message.js";
import { change, current, load, watch } from "./state.js";

const root = document.documentElement;
const prefersDark = matchMedia("(prefers-color-scheme: dark)");

function showLook(state) {
  const dark = state.theme === "dark" || (state.theme === "system" && prefersDark.matches);
  const before = `${root.dataset.theme} ${root.hasAttribute("data-projector")}`;
  root.dataset.theme = dark ? "dark" : "light";
  root.toggleAttribute("data-projector", state.projector);
  byId("dark").setAttribute("aria-pressed", dark);
  byId("projector").setAttribute("aria-pressed", state.projector);
  if (before !== `${root.dataset.theme} ${state.projector}`) window.dispatchEvent(new Event("restyle"));
}

showLook({ theme: "system", projector: false });
prefersDark.onchange = () => current && showLook(current.state);
byId("dark").onclick = () => change("theme", root.dataset.theme === "dark" ? "light" : "dark");
byId("projector").onclick = () => change("projector", !root.hasAttribute("data-projector"));

watch(({ state }) => {
  showLook(state);
  if (document.body.dataset.tab !== state.tab) window.scrollTo(0, 0);
  document.body.dataset.tab = state.tab;
  all(".view").forEach((view) => { view.hidden = view.id !== `view-${state.tab}`; });
  all("[role=tab]").forEach((tab) => { tab.tabIndex = tab.value === state.tab ? 0 : -1; });
});

on("keydown", "[role=tab]", (tab, event) => {
  const tabs = all("[role=tab]");
  const here = tabs.indexOf(tab);
  const target = { ArrowRight: here + 1, ArrowLeft: here - 1, Home: 0, End: -1 }[event.key];
  if (target === undefined) return;
  event.preventDefault();
  tabs.at(target % tabs.length).focus();
  document.activeElement.click();
});

on("click", "[data-experiment]", (link, event) => {
  if (event.ctrlKey || event.metaKey || !current) return;
  event.preventDefault(); // so that a teacher keeps the look that suits the room
  load(`${link.hash}&theme=${current.state.theme}&projector=${Number(current.state.projector)}`);
});

byId("copy-link").onclick = async () => {
  try {
    await navigator.clipboard.writeText(location.href);
    tell("The link is copied. It holds every setting, the pins and the seed.", { good: true });
  } catch { // browsers allow the clipboard only on https and localhost
    window.prompt("Copy this link:", location.href);
  }
};

document.addEventListener("click", (event) => {
  all(".menu[open]").forEach((menu) => { menu.open = menu.contains(event.target) && !event.target.closest("button"); });
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  dismiss();
  for (const menu of all(".menu[open]")) {
    menu.open = false;
    menu.querySelector("summary").focus();
  }
});
