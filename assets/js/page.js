// What only the browser knows or can do: the system's theme, a held pointer, and the clipboard.
import { byId, dash, on, propsOf, rem, tell, untell } from "./dom.js";

const DRAG_PAUSE = 140; // ms at rest before a slider that is still held gets its curves
const root = document.documentElement;
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
let isHeld = false;
let dragTimer;

export function restyle({ theme, projector }) {
  const dark = theme === "dark" || (theme === "system" && prefersDark.matches);
  root.dataset.theme = dark ? "dark" : "light";
  root.toggleAttribute("data-projector", projector);
  window.dispatchEvent(new Event("restyle"));
  return [{ dark, projector, rem: rem() }, String(dark)];
}
restyle({ theme: "system", projector: false });
const restyleAgain = () => propsOf("look").data && dash.set_props("look", { data: propsOf("look").data });
prefersDark.onchange = restyleAgain;
window.addEventListener("resize", () => propsOf("style").data?.rem !== rem() && restyleAgain());

export const otherTheme = (clicks) => ({ theme: root.dataset.theme === "dark" ? "light" : "dark", clicks });
export const showCode = () => byId("code").showModal();

export async function copyLink(_, link) {
  const [address, words] = [new URL(`#${link}`, location.href).href, "The link is copied. It holds every setting, the pins and the seed."];
  try {
    await navigator.clipboard.writeText(address);
    tell(words, "good");
    setTimeout(() => untell(words), 3500);
  } catch { // browsers allow the clipboard only on https and localhost
    window.prompt("Copy this link:", address);
  }
}

/** dcc.Slider reports either every step of a drag, or only its end. This reports its pauses. */
export function dragged() {
  const [{ prop_id: source, value }] = dash.callback_context.triggered;
  clearTimeout(dragTimer);
  const report = () => dash.set_props("drag", { data: { name: /slider-(\w+)/.exec(source)[1], value, at: Date.now() } });
  if (isHeld) dragTimer = setTimeout(() => isHeld && report(), DRAG_PAUSE);
}
on("pointerdown", "#controls .dash-slider-root", () => { isHeld = true; });
for (const type of ["pointerdown", "keydown"]) {
  const byKey = type === "keydown";
  on(type, "#controls .dash-slider-root", () => byKey !== Boolean(propsOf("slid-by-key").data) && dash.set_props("slid-by-key", { data: byKey }));
}
for (const type of ["pointerup", "pointercancel"]) window.addEventListener(type, () => { isHeld = false; }, true);

/** A card takes the place of all the others, and leaves the controls or the lesson beside it. */
function enlarge(card) {
  const last = document.querySelector("[data-enlarged]");
  for (const each of new Set([last, card].filter(Boolean))) {
    each.toggleAttribute("data-enlarged", each !== last);
    each.querySelector("[data-icon=enlarge]").setAttribute("aria-pressed", each !== last);
    each.style.setProperty("--left", `${each.closest(".view").getBoundingClientRect().left}px`);
  }
  window.dispatchEvent(new Event("restyle"));
}
on("click", "[data-icon=enlarge]", (button) => enlarge(button.closest(".card")));
on("keydown", "body:has([data-enlarged])", (_, { key }) => key === "Escape" && enlarge());
on("click", "body:has([data-enlarged]) :is(#lesson footer button, #lesson-leave, #reset, #projector)", () => enlarge());

try {
  root.toggleAttribute("data-is-new", !localStorage.getItem("mtsim-offered"));
} catch { // storage can be switched off
  root.toggleAttribute("data-is-new", true);
}
on("click", "#offer button, #lesson button", () => {
  root.toggleAttribute("data-is-new", false);
  try { localStorage.setItem("mtsim-offered", "1"); } catch { /* it is then offered again next time */ }
});

// See `tick_box` in callbacks/parts.py.
on("click", "[data-ticks]", (box) => dash.set_props(box.id, { "aria-checked": String(box.ariaChecked !== "true") }));
