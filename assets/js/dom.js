// Small helpers for the page. Text only ever goes in as text.

export const byId = (id) => document.getElementById(id);
export const all = (selector, root = document) => [...root.querySelectorAll(selector)];
export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
export const rem = () => parseFloat(getComputedStyle(document.documentElement).fontSize);
export const short = (value, digits = 3) => String(Number(value.toPrecision(digits))).replace("-", "−");

export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** Text with symbols such as ε_l, as nodes with real subscripts. */
export function withSubscripts(text) {
  const parts = text.split(/(?<=(?:^|[^A-Za-z])[εθkp])_([A-Za-z]+(?:,D)?)/);
  return element("span", {}, ...parts.map((part, k) => (k % 2 ? element("sub", {}, part) : part)));
}

export function tableRows(rows, cell = "td") {
  return rows.map((row) => element("tr", {}, ...row.map((content) => element(cell, {}, content))));
}

export function showText(node, text) {
  node.hidden = !text;
  if (node.dataset.text !== text) node.replaceChildren(withSubscripts(text));
  node.dataset.text = text;
}

/** Call `handle(target, event)` for events on anything that matches, now or later. */
export function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const target = event.target.closest?.(selector);
    if (target) handle(target, event);
  });
}
