// Talks to Python through Dash's stores: see callbacks/wiring.py.
import { dismiss, tell } from "./message.js";

const listeners = new Map();
let lastTicket = 0;
let markReady;
const ready = new Promise((resolve) => { markReady = resolve; });
listeners.set("ready", () => markReady());

const early = window.mtsimInbox ?? [];
window.mtsimInbox = { push: ([channel, message]) => listeners.get(channel)?.(message ?? {}) };
early.forEach(window.mtsimInbox.push);

// Dash gives up silently on a call that fails, so watch its requests to find out.
const plainFetch = window.fetch;
window.fetch = async (url, options) => {
  const [, channel] = /"output":"answer-(\w+)/.exec(options?.body?.slice?.(0, 80) ?? "") ?? [];
  const failed = (message) => channel && listeners.get(channel)?.({ failed: true, message });
  try {
    const response = await plainFetch(url, options);
    if (response.status >= 400) {
      const reason = await response.clone().json().catch(() => ({}));
      failed(response.status < 500 ? reason.message ?? `The server refused the request (${response.status}).` : undefined);
    }
    return response;
  } catch (error) {
    failed();
    throw error;
  }
};

/** Send a request; `listen` gets every message that answers it, until the next one on this channel. */
export function send(channel, request, listen) {
  const ticket = ++lastTicket;
  listeners.set(channel, (message) => {
    if (message.failed || message.ticket === ticket) listen(message);
  });
  ready.then(() => window.dash_clientside.set_props(`ask-${channel}`, { data: { ...request, ticket } }));
}

/** Ask until there is an answer. If a newer question on the channel overtakes it, this one never settles. */
export function ask(channel, request) {
  const turn = (ask[channel] = {});
  return new Promise((resolve) => {
    const attempt = () => send(channel, request, (message) => {
      if (message.failed && !message.message) {
        tell("The server is not answering. Your settings are kept, and the page keeps trying.", { topic: "server" });
        setTimeout(() => ask[channel] === turn && attempt(), 1500);
        return;
      }
      dismiss("server");
      resolve(message.failed ? { error: message.message } : message);
    });
    attempt();
  });
}
