// The page's state. The server checks every change, and the address always holds the result.
import { dismiss, tell } from "./message.js";
import { ask } from "./server.js";

const watchers = [];
let pending = []; // changes that the server hasn't confirmed yet
let pendingLink;
let replacing = false;
let changedAt = -Infinity;

/** The last answer of callbacks/controls.py: `state`, `link`, and what follows from them. */
export let current;

export const watch = (watcher) => watchers.push(watcher);
export const justChanged = () => performance.now() - changedAt < 300;
export const isPending = (name) => pending.some(([changed]) => changed === name);

/** A `passing` change, such as one during a drag, is replaced in the history by the next. */
export function change(name, value = null, passing = false) {
  if (pending.at(-1)?.[0] === name && name !== "unpin") pending.pop();
  pending.push([name, value]);
  changedAt = performance.now();
  return settle(passing ? "passing" : "new");
}

export function load(link, history = "new") {
  [pending, pendingLink] = [[], link];
  return settle(history);
}

async function settle(history) {
  const start = pendingLink === undefined ? { state: current.state } : { link: pendingLink };
  const answer = await ask("edit", { ...start, changes: [...pending] });
  [pending, pendingLink] = [[], undefined];
  if (answer.error) {
    tell(answer.error, { topic: "edit" });
    return;
  }
  current = answer;
  if (answer.problems.length) tell(answer.problems.map((problem) => problem.message).join(" "), { topic: "edit" });
  else dismiss("edit");
  if (location.hash !== `#${answer.link}`) {
    window.history[history === "same" || replacing ? "replaceState" : "pushState"](null, "", `#${answer.link}`);
    replacing = history === "passing";
  } else if (history !== "passing") {
    replacing = false;
  }
  watchers.forEach((watcher) => watcher(answer));
}

export function followAddress() {
  window.addEventListener("popstate", () => load(location.hash, "same"));
  load(location.hash, "same");
}
