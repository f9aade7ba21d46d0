// An inspection. The station holds the dialogue and the results; this screen shows what it is told.
import { act, answer } from "./actions.js";
import { choices, keysOf } from "./choices.js";
import { isSettled, unsettle } from "./guard.js";
import { on, send } from "./link.js";
import * as microphone from "./microphone.js";
import { renderEntry, renderPart, scanned, typeNote, typePart } from "./part.js";
import { isUnsure } from "./prompts.js";
import { shownValue, verdictOf } from "./runs.js";
import { isAloud, tone } from "./sounds.js";
import { hush } from "./speech.js";
import { NOTHING_OPEN, NO_DRAFT, isFinished, isSettling, state, update } from "./store.js";
import { dropTypedAhead, offerReading, shownItem, type } from "./typing.js";
import { $, address, alarm, bdi, busy, changed, counted, fill, go, h, headline, isToOpen, screens, toast } from "./ui.js";

const KEYS = { backspace: "back", s: "skip", a: "again", p: "pause", c: "last", y: "confirm", d: "download", n: "next-run" };
const SETTLING_MS = 3000; // by then a last number stands, even if no sound has come since
const READING = /^[-+]?\d*[.,]\d+$/;

let listening = false, held = false, settling;

screens.inspect = {
  enter() {
    const { worker, checklist, run, paused } = state;
    listen(false);
    held = false;
    if (send("Inspect", { worker, checklist, run, paused })) busy("Getting ready…");
  },
  leave() {
    if (state.pending) toast("The station did not answer your last tap, so it may not be saved. Check that item.", true);
    listen(false);
    hush();
    dropTypedAhead();
    clearTimeout(settling);
    return { ...NOTHING_OPEN, items: null, progress: null, pending: null, problem: "" };
  },
  key({ key, timeStamp }) {
    if (!state.progress || state.entry) return false;
    if (state.progress.asksPart) return /^[\p{L}\p{N}]$/u.test(key) && [typePart(key)];
    if (type(key, timeStamp)) return [key === "Backspace" && unsettle()]; // one too many must not erase an answer
    const word = shownItem()?.words[keysOf(shownItem()).indexOf(key)];
    const control = !state.correction && $(KEYS[key.toLowerCase()]);
    if (!word && !control) return key === "Enter" && !document.activeElement.matches("button, a");
    if (!isSettled(timeStamp)) unsettle(); // nor does the rest of a burst count
    else if (word) answer(word);
    else if (control.offsetParent) control.click();
    return true;
  },
  burst(text, whole) {
    const isReading = READING.test(text) && state.progress && !state.progress.asksPart && !state.entry;
    if (isReading && shownItem()?.numeric && !state.pending) return offerReading(text);
    if (whole && !isReading) return scanned(text);
    update({ problem: `“${text}” was typed too fast for a hand, and is no part's number. Nothing was done.` });
    tone("unsure");
  },
  render,
};

export const start = (checklist, run = null) => go("inspect", { checklist, run, paused: false });

export function asWorker(begin) {
  toast(state.worker ? "" : "First say who is inspecting.");
  if (state.worker) return begin();
  if (state.screen !== "home") go("home");
  $("worker-name").focus();
}

const lookOf = (index) => (state.progress.verdicts[index] === "fail" ? "fail" : state.progress.answers[index].value ? "ok" : "skipped");
const command = (name) => act("Command", { name });
const correct = (item) => state.pending || update({ correction: { item, was: state.progress.answers[item].value }, draft: NO_DRAFT, problem: "" });

function listen(wanted) {
  if (wanted !== listening) wanted ? microphone.open() : microphone.close();
  listening = wanted;
}

on("opened", ({ left }) => [busy(null), left && toast(`${left} is unfinished. Scan it again to go on.`)]);
on("progress", ({ commands, asksPart, hearsPart, microphone: signal }) => {
  // Between parts it stays open for a worker who goes on by voice, or their next word would fall into its opening.
  listen(commands.includes("next") || (asksPart ? hearsPart : !isFinished() || isSettling()));
  alarm("signal", listening && microphone.SIGNALS[signal]);
  clearTimeout(settling);
  if (isSettling()) settling = setTimeout(() => send("Hold", { on: held }), SETTLING_MS);
});
on("acted", ({ problem }) => problem && tone("unsure"));
on("learnt", ({ words, refused, problem }) => {
  if (problem) toast(`The answers are saved. ${problem}`, true);
  else if (words) toast(`Learnt from ${counted(words, "word")}.`);
  else if (refused) toast("Saved. It sounded too unlike that word to learn from.");
});

function render() {
  const { items, progress, pending } = state;
  $("work").hidden = $("sheet").hidden = !progress;
  renderCorrection();
  renderEntry();
  if (!progress) return;
  const { position, answers, asked, asleep, digits, asksPart } = progress;
  const hold = Boolean(state.correction || state.entry) || state.typing;
  if (hold !== held && send("Hold", { on: hold })) held = hold;
  renderPart();
  $("question").hidden = isFinished() || asksPart;
  $("done").hidden = !isFinished();
  Object.assign($("inspect-progress"), { max: asked.filter(Boolean).length, value: answers.filter(Boolean).length });
  if (isFinished()) renderDone();
  else {
    $("question").classList.toggle("asleep", asleep);
    $("counter").textContent = `${asked.slice(0, position + 1).filter(Boolean).length} of ${$("inspect-progress").max}`;
    headline("item", items[position].name);
    $("requirement").textContent = items[position].requirement;
    if (!state.correction) choices("choices", items[position], digits);
  }
  for (const note of document.querySelectorAll(".problem")) {
    note.classList.toggle("waiting", Boolean(pending) && state.online);
    note.textContent = !pending ? state.problem : state.online ? "Saving…" : "Not saved yet. It will be, once the station is back.";
  }
  $("back").disabled = !position && !digits.length && !state.draft.text;
  $("skip").disabled = isFinished() || asksPart;
  $("again").disabled = isFinished();
  $("pause").disabled = isFinished() && !asleep;
  $("pause").firstChild.textContent = asleep ? "Resume" : "Pause";
  renderHearing();
  if (!changed("sheet", [state.run, items, position, answers, progress.notes])) return;
  renderLast(answers.findLastIndex((each, index) => each && index < position));
  fill("sheet", items.map((item, index) => asked[index] && line(item, index)));
  scrollSheet();
}

function renderHearing() {
  if (!state.progress) return;
  const paused = state.progress.commands.includes("wake") ? "Paused: say “wake”" : "Paused";
  const [text, look] = state.paused ? [paused, "unsure"] : state.typing ? ["Typing", "held"]
    : isUnsure() ? ["Say it again", "unsure"] : isAloud() || held ? ["Wait", "held"] : ["Listening", ""];
  Object.assign($("hearing"), { textContent: text, className: `pill ${look}` });
}

const scrollSheet = () => {
  const current = $("sheet").querySelector("[aria-current]") ?? $("sheet").lastChild;
  if (current) $("sheet").scrollTop = current.offsetTop - ($("sheet").clientHeight - current.clientHeight) / 2;
};

function renderDone() {
  const { answers, verdicts, summary, commands, notes } = state.progress;
  const [failed, skipped] = [verdicts.filter((each) => each === "fail").length, answers.filter((each) => each?.value === "").length];
  $("done").className = `stage ${isSettling() ? "settling" : summary.verdict}`;
  $("verdict").textContent = isSettling() ? "…" : verdictOf(summary);
  $("summary").textContent = [`${summary.answered - skipped} recorded`, failed && `${failed} failed`, skipped && `${skipped} skipped`].filter(Boolean).join(", ");
  $("download").href = address("results", { checklist: state.checklist, run: state.run });
  $("report").href = address("report", { id: summary.id });
  Object.assign($("confirm"), { disabled: summary.confirmed, className: summary.confirmed ? "" : "primary" });
  $("confirm").firstChild.textContent = summary.confirmed ? "✓ Confirmed" : "All correct";
  $("next-run").className = summary.confirmed ? "primary" : "";
  $("part-note").textContent = notes.at(-1) ? "✎ Note" : "Note";
  $("confirm-note").textContent = commands.includes("next")
    ? `Saved. Say “next” to confirm and go on${commands.includes("back") ? ", or “back” to give the last answer again" : ""}.`
    : summary.confirmed ? "Saved." : "Saved. Tap any wrong answer in the list, then confirm.";
}

function renderLast(index) {
  const given = state.progress.answers[index], item = state.items[index];
  Object.assign($("last"), { disabled: !given, className: given ? lookOf(index) : "", onclick: () => correct(index) });
  if (!given) return fill("last", h("small", {}, "Call out your answer. It will show here."));
  const value = shownValue(given.value);
  const hint = given.status === "out of range" ? `Out of range: ${item.limits}` : "Tap to correct";
  fill("last", h("span", {}, bdi(item.name), h("small", {}, hint, " ", h("kbd", {}, "C"))), bdi(value, value.length > 9 ? "long" : ""));
}

function line(item, index) {
  const { answers, notes, position } = state.progress, given = answers[index];
  const text = given && `${lookOf(index) === "fail" ? "⚠ " : ""}${shownValue(given.value)}`;
  return h("li", { ariaCurrent: index === position ? "step" : null },
    h("button", { disabled: !given, onclick: () => correct(index) },
      h("span", {}, bdi(item.name), notes[index] && h("small", { className: "note" }, bdi(notes[index]))), given && bdi(text, `pill ${lookOf(index)}`)));
}

function renderCorrection() {
  const { correction, items, progress } = state;
  if (correction) choices("correction-choices", items[correction.item], []);
  if (!isToOpen("correction", correction)) return;
  $("correction-item").textContent = items[correction.item].name;
  fill("correction-was", correction.was ? ["Recorded as ", h("b", {}, bdi(correction.was)), ". What is right?"] : "Skipped. What is its answer?");
  $("learn").checked = progress.answers[correction.item].spoken;
  $("learning").hidden = !$("learn").checked;
  $("correction").showModal();
}

// With half a number on the screen, Back means those digits alone.
$("back").onclick = () => (state.draft.text ? type("Escape") : command(state.progress.digits.length ? "again" : "back"));
for (const name of ["skip", "again"]) $(name).onclick = () => command(name);
$("pause").onclick = () => command(state.paused ? "wake" : "sleep");
$("next-run").onclick = () => act("Next");
$("part-note").onclick = () => typeNote(state.items.length);
$("answer-note").onclick = () => typeNote(state.correction.item);
$("confirm").onclick = () => act("Confirm");
$("correction").onclose = () => $("correction").open || !state.correction || update({ correction: null, draft: NO_DRAFT, typing: false, problem: "" });
addEventListener("hearing", renderHearing);
new ResizeObserver(scrollSheet).observe($("sheet"));
