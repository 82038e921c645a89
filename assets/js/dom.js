// Small helpers.
export const dash = window.dash_clientside;
export const all = (selector) => [...document.querySelectorAll(selector)];
export const byId = (id) => document.getElementById(id);
export const propsOf = (id) => window.dash_component_api.getLayout(id)?.props ?? {};
export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
export const rem = () => parseFloat(getComputedStyle(document.documentElement).fontSize);
export const short = (value, digits = 3) => String(Number(value.toPrecision(digits))).replace("-", "−");
export const tell = (text, className = "") => dash.set_props("message-text", { children: text, className });
export const untell = (text) => propsOf("message-text").children === text && tell("");

/** Call `handle(target, event)` for events on anything that matches, now or later. */
export function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const target = event.target.closest?.(selector);
    if (target) handle(target, event);
  }, true);
}
