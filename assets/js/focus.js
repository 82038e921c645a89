// Passes the focus on when its button is hidden, disabled or removed. The keyboard would otherwise start from the top.
const LOOK_EVERY = 100; // ms. No event tells of it in all browsers
let timer;

const isShown = (node) => node.getClientRects().length > 0 && getComputedStyle(node).visibility === "visible" && !node.closest("details:not([open]) > :not(summary)");
const isUsable = (node) => isShown(node) && !node.disabled;

/** The next button in the nearest part of the page that is still there, or else its last, or else that part. */
function successor(button, ancestors) {
  const part = ancestors.find(isShown);
  const buttons = [...part.children].filter((child) => child.matches("button, summary") && isUsable(child));
  const next = buttons.find((other) => button.compareDocumentPosition(other) & Node.DOCUMENT_POSITION_FOLLOWING) ?? buttons.at(-1);
  if (next) return next;
  if (!part.hasAttribute("tabindex")) {
    part.tabIndex = -1;
    part.toggleAttribute("data-holds-focus", true);
    part.addEventListener("blur", () => part.removeAttribute("tabindex"), { once: true });
  }
  return part;
}

document.addEventListener("focusin", ({ target: button }) => {
  clearInterval(timer);
  if (!button.matches("button, a")) return;
  const ancestors = [];
  for (let node = button.parentElement; node; node = node.parentElement) ancestors.push(node);
  timer = setInterval(() => {
    if (!isUsable(button)) successor(button, ancestors).focus({ preventScroll: true });
    else if (document.activeElement !== button) clearInterval(timer);
  }, LOOK_EVERY);
});
