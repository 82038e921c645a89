// The one place where errors and confirmations appear.
import { byId } from "./dom.js";

const box = byId("message");
let timer;
let shownFor;

export function tell(text, { good = false, topic = "" } = {}) {
  clearTimeout(timer);
  shownFor = topic;
  box.hidden = false;
  box.classList.toggle("good", good);
  box.firstElementChild.textContent = text;
  if (good) timer = setTimeout(() => dismiss(topic), 3500);
}

export function dismiss(topic) {
  if (topic === undefined || topic === shownFor) box.hidden = true;
}

box.querySelector("button").onclick = () => dismiss();
