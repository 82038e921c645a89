// Asks again when a reply doesn't come. Dash's renderer gives up in silence on one that fails, is cut off or is empty.
// It watches only the callbacks of callbacks/asking.py and callbacks/job.py, through the renderer's own hooks.
import { dash, propsOf, tell, untell } from "./dom.js";
import { noteJobStart } from "./pace.js";

const PATIENCE = 4500; // ms. It grows with each try, so that a slow server isn't asked ever faster
const TICK = 250;
const LONGEST_POLL = 30_000; // ms. The server holds one for a few seconds at most
const BYTES_A_MILLISECOND = 30; // of a slow upload
const SILENT = "The server is not answering. Your settings are kept, and the page keeps trying.";
const TOO_LARGE = "That is more than this server accepts in one request. Try a smaller file.";
const calls = new Map(); // the latest of each callback: { payload, status, tries, timer, isOpen }

const later = (call, action, wait) => { clearTimeout(call.timer); call.timer = setTimeout(action, wait); };
const signOfLife = ({ status }) => status && `${propsOf(status)["data-pulse"]} ${propsOf(`${status}-bar`).value}`;

function showStatus(call, status, words) {
  dash.set_props(call.status, { "data-status": status });
  dash.set_props(`${call.status}-words`, { children: words });
}

/** Writing an input again, as it is, makes Dash call its callback. */
function askAgain(call) {
  const { id, property } = call.payload.inputs.find((x) => call.payload.changedPropIds.includes(`${x.id}.${x.property}`)) ?? call.payload.inputs[0];
  call.isRepeated = true;
  dash.set_props(id, { [property]: propsOf(id)[property] });
}

/** Counts ticks and not the clock, so that a browser which is busy itself doesn't blame the server. */
function watch(call, seen, waited = 0) {
  later(call, () => {
    if (signOfLife(call) !== seen) return watch(Object.assign(call, { tries: 0 }), signOfLife(call));
    if (waited < Math.min(PATIENCE * 1.3 ** call.tries, 15_000) + call.bytes / BYTES_A_MILLISECOND) return watch(call, seen, waited + TICK);
    if (call.status) showStatus(call, "retrying", "No answer from the server. Trying again…");
    else tell(SILENT);
    askAgain(call);
  }, TICK);
}

export const hooks = {
  request_pre(payload) {
    if (payload.state?.at(-1)?.id !== "watched") return;
    const [last, first] = [calls.get(payload.output), [payload.outputs].flat()[0].id];
    clearTimeout(last?.timer);
    const bytes = [...payload.inputs, ...payload.state].reduce((sum, { value }) => sum + (typeof value === "string" ? value.length : 0), 0);
    const call = { payload, bytes, status: first.startsWith("status-") && first, tries: last?.isRepeated ? last.tries + 1 : 0, isOpen: true };
    if (call.status) noteJobStart();
    calls.set(payload.output, call);
    watch(call, signOfLife(call));
  },

  request_post(payload, response) {
    const call = calls.get(payload.output);
    if (!call || !response) return;
    // A job that was overtaken as it started may have sent progress after its successor's result.
    if (call.payload !== payload) return void (call.status && !call.isOpen && propsOf(call.status)["data-status"] === "running" && askAgain(call));
    clearTimeout(call.timer);
    call.isOpen = false;
    if (call.tries || !call.status) untell(SILENT);
    const place = response[call.status]?.["data-place"];
    const wait = { busy: Math.min(400 + place * 250, 12_000), retrying: Math.min(500 * 1.5 ** call.tries, 2500) }[response[call.status]?.["data-status"]];
    // At random, so that a class doesn't come back all at once.
    if (wait) later(call, () => askAgain(call), wait * (0.7 + 0.6 * Math.random()));
  },
};

/** No second try helps a request that the server, or a proxy, finds too large. */
function giveUp(body) {
  const call = [...calls.values()].find(({ payload }) => JSON.stringify(payload) === body);
  clearTimeout(call?.timer);
  if (call?.status) showStatus(call, "failed", "The request was too large.");
  tell(TOO_LARGE);
}

/** Whether a job's news is for a request that has been replaced. The new job would not send a plot twice to mend that. */
function isOutdated(news = {}) {
  const statusLine = Object.keys(news).find((id) => "data-answered" in news[id]);
  if (!statusLine) return false;
  return news[statusLine]["data-answered"] < propsOf(statusLine.replace("status-", "request-")).data?.sequence;
}

const plainFetch = window.fetch.bind(window);

/** The renderer forgets a job after an HTTP error. After any other failure it would name it in every later request. */
async function poll(url, options) {
  const request = new AbortController();
  const timer = setTimeout(() => request.abort(), LONGEST_POLL);
  try {
    const response = await plainFetch(url, { ...options, signal: request.signal });
    if (response.status !== 200) return response;
    const reply = await response.json();
    if (isOutdated(reply.sideUpdate)) delete reply.sideUpdate;
    return Object.assign(response, { json: async () => reply });
  } catch {
    return new Response("The reply to a poll was lost.", { status: 502 });
  } finally {
    clearTimeout(timer);
  }
}

// The hooks hear of neither a failure nor a reply's HTTP status.
window.fetch = async (url, options) => {
  if (!String(url).includes("_dash-update-component")) return plainFetch(url, options);
  if (String(url).includes("cacheKey=")) return poll(url, options);
  const response = await plainFetch(url, options);
  if (response.status === 413) giveUp(options.body);
  return response;
};
