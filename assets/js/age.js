// Whatever is on screen belongs to the present controls, or is marked as old or as a draft.
// A job's status line (callbacks/job.py) lists what it fills. The mark is `data-age`, which assets/css/age.css shows.
import { all, byId, dash, on, propsOf, tell } from "./dom.js";

const GRACE = 600; // ms for which a running job goes unmarked, so that a quick one doesn't flicker
const UNANSWERED = 2500; // ms after which a change of the controls counts as not having arrived
let graceTimer, editTimer, lastEdit;
let isBehind = false; // the controls have changed, and the server hasn't answered

/** The parts of the page that a job has filled, each with its age: "old", "draft", or undefined if it is final. */
function agesOf({ dataset: { fills, status, asked, answered } }) {
  const isOld = isBehind || asked !== answered;
  return fills.split(" ").flatMap((id) => {
    const card = id.startsWith("content-") && byId(id.replace("content-", "card-"));
    if (card) {
      const content = propsOf(id).data;
      if (!content?.asked) return []; // it is empty, or shows nothing that hangs on the controls
      if (isOld) return [[card, "old"]];
      return content.done ? [] : [[card, "draft"]];
    }
    const node = byId(id);
    if (!node || (!isOld && ["done", "idle"].includes(status))) return [];
    if (node.querySelector("[id]")) return []; // it only holds other parts
    if (!node.matches("canvas") && !node.textContent) return [];
    return [[node.closest(".readout > div, table, .stage") ?? node, isOld ? "old" : "draft"]];
  });
}

function mark() {
  clearTimeout(graceTimer);
  graceTimer = undefined;
  const ages = new Map(all("[data-fills]").flatMap(agesOf));
  for (const node of isBehind ? all(".view :is(.readout > div, table, .stage, .formula)") : []) ages.set(node, "old");
  for (const node of all("[data-age]")) if (!ages.has(node)) delete node.dataset.age;
  for (const [node, age] of ages) if (node.dataset.age !== age) node.dataset.age = age;
}

new MutationObserver((changes) => {
  // A status has changed, a readout (a <dd>) has been filled, or a tab with a job has opened.
  const isNews = ({ type, target, addedNodes }) => type === "attributes" || target.matches("dd") || [...addedNodes].some((node) => node.querySelector?.("[data-fills]"));
  if (!changes.some(isNews)) return;
  const mayWait = document.querySelector("[data-status=running]") && !document.querySelector("[data-age]");
  if (mayWait) graceTimer ??= setTimeout(mark, GRACE);
  else mark();
}).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-status", "data-asked", "data-answered"] });

/** A plot's content has changed, which the status line may not show. */
export const markAgain = () => document.querySelector("[data-age]") && mark();

/** The renderer's hooks, which now also notice a change of the controls that gets no answer. */
export function noticingEdits(hooks) {
  return {
    ...hooks,
    request_pre(payload) {
      if (payload.output.startsWith("..state.data")) {
        lastEdit = payload;
        editTimer ??= setTimeout(() => { isBehind = true; mark(); }, UNANSWERED);
      }
      return hooks.request_pre(payload);
    },
    request_post(payload, response) {
      if (payload === lastEdit && response) {
        clearTimeout(editTimer);
        if (isBehind) setTimeout(mark, GRACE);
        [editTimer, isBehind] = [undefined, false];
      }
      return hooks.request_post(payload, response);
    },
  };
}

/** A fit starts only on request, so it must be told when its bounds are no longer those in the boxes. */
export function boxesChanged(request) {
  const [, ...boxes] = dash.callback_context.inputs_list;
  const differ = request?.asked && boxes.some(({ id, value }) => value !== request.asked.boxes[id]);
  return differ ? Date.now() : dash.no_update;
}

// A message is about the last thing that the user did, so it goes with the next.
const dismiss = () => byId("message-text")?.textContent && tell("");
on("click", "button, a, [role=option]", dismiss);
for (const type of ["pointerdown", "keydown"]) on(type, ".dash-slider-root", dismiss);
for (const type of ["change", "drop", "paste", "popstate"]) window.addEventListener(type, dismiss, true);
