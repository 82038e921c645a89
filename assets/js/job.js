// A background job with its progress bar and its Stop button. It tries again when the server is busy or was restarted.
import { byId } from "./dom.js";
import { dismiss, tell } from "./message.js";
import { send } from "./server.js";

const BROWSER = [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36)).join("");
const WORDS = { running: "Simulating…", waiting: "Waiting for a free core…", done: "Done", stopped: "Stopped" };
const RETRY_WORDS = {
  busy: "The server is busy. Trying again…",
  starting: "The engine is starting…",
  lost: "The job was interrupted. Starting it again…",
  unavailable: "The server can't take jobs. Trying again…",
  offline: "No answer from the server. Trying again…",
};

export class Job {
  #name; #box; #onMessage; #request; #asked; #timer; #attempts = 0;

  constructor(name, onMessage) {
    this.#name = name;
    this.#onMessage = onMessage;
    this.#box = byId(`status-${name}`);
    this.#box.querySelector("button").onclick = () => (this.active ? this.stop() : this.#start());
  }

  get active() {
    return ["running", "waiting", "retrying"].includes(this.#box.dataset.status);
  }

  /** Run this request, unless it is the one that ran last. Returns whether it is new. */
  want(request) {
    const asked = JSON.stringify(request);
    if (asked === this.#asked) return false;
    [this.#request, this.#asked, this.#attempts] = [request, asked, 0];
    this.#start();
    return true;
  }

  stop() {
    clearTimeout(this.#timer);
    send(this.#name, { seat: BROWSER + this.#name, stop: true }, () => {});
    this.#show("stopped", WORDS.stopped);
  }

  /** Nobody is looking: stop, and start again at the next `want`. */
  rest() {
    if (!this.active) return;
    this.stop();
    this.#asked = undefined;
  }

  forget() {
    this.rest();
    this.#asked = undefined;
    this.#show("idle", "", 0);
  }

  #start(quietly = false) {
    clearTimeout(this.#timer);
    if (!quietly) this.#show("running", WORDS.running, 0);
    send(this.#name, { ...this.#request, seat: BROWSER + this.#name }, (message) => this.#receive(message));
  }

  #receive(message) {
    const status = message.failed ? (message.message ? "refused" : "offline") : message.status;
    if (status in RETRY_WORDS) {
      clearTimeout(this.#timer);
      this.#show("retrying", RETRY_WORDS[status]);
      // At random, so that a class doesn't come back all at once.
      const wait = status === "busy" ? Math.min(1500 * 1.5 ** this.#attempts++, 8000) : 800;
      this.#timer = setTimeout(() => this.#start(true), wait * (0.7 + 0.6 * Math.random()));
    } else if (status in WORDS) {
      if (!this.active) return; // a late snapshot, after the last
      this.#attempts = 0;
      dismiss(this.#name);
      this.#onMessage(message);
      this.#show(status, WORDS[status], message.progress);
    } else {
      this.#show("failed", "Not finished");
      tell(message.message ?? "Something went wrong on the server. Its log has the details.", { topic: this.#name });
    }
  }

  #show(status, words, progress) {
    const [label, button] = [this.#box.querySelector("span"), this.#box.querySelector("button")];
    this.#box.dataset.status = status;
    if (label.textContent !== words) label.textContent = words;
    if (progress !== undefined) this.#box.querySelector("progress").value = progress;
    button.hidden = false;
    button.disabled = status === "done";
    button.textContent = this.active || button.disabled ? "Stop" : "Resume";
  }
}
