// The part in hand: its number, asked for, typed or scanned; and the dialog in which a number or a note is typed.
import { act } from "./actions.js";
import { NO_DRAFT, isSettling, state, update, watch } from "./store.js";
import { $, bdi, changed, fill, h, isToOpen } from "./ui.js";

const scans = [];

export const typePart = (text = "") => open({ text });
export const typeNote = (item) => open({ item, text: state.progress.notes[item] });
const open = (entry) => state.pending || update({ entry, correction: null, draft: NO_DRAFT, typing: false, problem: "" });

// In the part's own dialog a scan corrects the number. Anywhere else it says which part is in hand.
export function scanned(code) {
  const corrects = state.entry && state.entry.item === undefined;
  scans.push(corrects ? ["Identify", { code, is_lot: $("is-lot").checked }] : ["Scan", { code }]);
  sendScan();
}

// It waits for what came before it, and for a number that is still being said or may yet run on.
function sendScan() {
  if (state.screen !== "inspect") scans.length = 0;
  if (!scans.length || !state.progress || state.pending || isSettling()) return;
  if (state.progress.asksPart || !state.progress.digits.length) act(...scans.shift());
}

export function renderPart() {
  const { summary, asksPart, hearsPart, digits } = state.progress;
  $("part").hidden = asksPart;
  const again = summary.attempt > 1 && ` · inspection ${summary.attempt}`;
  if (changed("part", [summary.title, again])) fill("part", bdi(summary.title || "No number"), again);
  $("last").hidden = asksPart;
  $("naming").hidden = !asksPart;
  $("naming-advice").textContent = state.paused ? "Paused" : hearsPart ? "Scan it, or say its digits" : "Scan it";
  $("naming-digits").textContent = asksPart ? digits.join("") : "";
  if (changed("offered", state.offered)) fill("count-up", h("span", {}, "It is ", bdi(state.offered ?? "")));
}

export function renderEntry() {
  const { entry, items, progress } = state;
  if (!isToOpen("entry", entry)) return;
  const isPart = entry.item === undefined;
  $("entry-title").textContent = isPart ? "This part's number" : `Note on ${items[entry.item]?.name ?? "this part"}`;
  $("lot").hidden = !isPart;
  const { serial, lot } = progress.summary.part;
  $("is-lot").checked = Boolean(lot && !serial);
  Object.assign($("entry-text"), { value: entry.text, placeholder: isPart ? serial || lot : "", required: isPart, maxLength: isPart ? 500 : 2000 });
  $("entry").showModal();
  $("entry-text").setSelectionRange(entry.text.length, entry.text.length);
}

watch(() => queueMicrotask(sendScan));

$("part").onclick = $("type-part").onclick = () => typePart();
$("count-up").onclick = () => act("Identify");
$("entry-form").onsubmit = (event) => {
  event.preventDefault();
  const { item } = state.entry, text = $("entry-text").value;
  if (item === undefined) act("Identify", { code: text, is_lot: $("is-lot").checked });
  else act("Note", { item, text });
};
$("entry-cancel").onclick = () => $("entry").close();
$("entry").onclose = () => $("entry").open || !state.entry || update({ entry: null, problem: "" });
