// A worker's words: which are recorded, which are confused, and what to do next.
import { on, send } from "./link.js";
import { MEANINGS, record } from "./record.js";
import { $, bdi, busy, counted, fill, go, h, keyOf, place, preferences, screens, station, toast, voicesOf } from "./ui.js";

let warnings = [];

screens.voice = { enter: () => [render(), send("Home")], render };

function answers() {
  const own = Object.hasOwn(station.workers, preferences.worker) ? Object.keys(station.workers[preferences.worker]) : [];
  const listed = station.checklists.find(({ name }) => name === place.checklist)?.words ?? own;
  const words = new Map([...listed, ...place.typed].map((word) => [keyOf(word), word]));
  return [...words.values()].filter((word) => !station.commands.includes(keyOf(word)) || (place.checklist && listed.includes(word)));
}

function render() {
  const words = [...new Set([...answers(), ...(preferences.commands ? station.commands : [])])];
  const unsaid = words.filter((word) => !voicesOf(word).length);
  const unraised = words.filter((word) => voicesOf(word).length && !voicesOf(word).includes("loud"));
  const ready = place.checklist && answers().every((word) => voicesOf(word).length);
  const start = ready && ["Start inspecting", () => go("inspect", { run: null })];
  const [step, advice, ...actions] = unsaid.length
    ? ["1. Say each word", "Wear the headset that you will work with, and find a quiet spot. Each take ends by itself.",
      [`Record ${counted(unsaid.length, "word")}`, () => record(unsaid, "quiet")], start]
    : unraised.length
      ? ["2. Once more, loudly", "Beside a machine you raise your voice, and that changes it. Noise will play in your headset: call each word out over it.",
        [`Call out ${counted(unraised.length, "word")}`, () => record(unraised, "loud")], start]
      : words.length
        ? ["The station knows your words", "Tap a take to record it again.", start || ["Done", () => go("home")]]
        : ["Which words will you say?", "Type them below, or go home and add a checklist."];
  $("voice-step").textContent = step;
  $("voice-advice").textContent = advice;
  fill("voice-actions", actions.filter(Boolean).map(([label, onclick], n) => h("button", { className: n ? "" : "primary", onclick }, label)));
  fill("warnings", warnings.map((text) => h("li", {}, text)));
  fill("words", answers().map(tile));
  fill("command-words", station.commands.map(tile));
  $("with-commands").checked = preferences.commands;
  if (!document.activeElement.checkVisibility?.() || document.activeElement === document.body) $("voice-actions").firstChild?.focus();
}

function tile(word) {
  const doubted = warnings.some((text) => keyOf(text).includes(`'${keyOf(word)}'`));
  const take = (voice) => {
    const done = voicesOf(word).includes(voice);
    const properties = { className: done ? "ok" : "", ariaLabel: `Record ${word}, ${voice}`, onclick: () => record([word], voice) };
    return h("button", properties, `${done ? "✓" : "○"} ${voice}`);
  };
  return h("div", { className: `tile ${doubted ? "doubted" : ""}` },
    bdi(word), MEANINGS.has(word) && h("small", {}, MEANINGS.get(word)), h("div", { className: "row" }, take("quiet"), take("loud")));
}

on("enrolled", (reply) => {
  warnings = reply.warnings;
  busy(null);
  render();
});
on("forgotten", () => [busy(null), toast("Only your recorded takes are used now.")]);

$("to-home").addEventListener("click", () => (warnings = []));
$("with-commands").onchange = ({ target }) => [(preferences.commands = target.checked), render()];
$("forget").onclick = () => send("Forget", { worker: preferences.worker }) && busy("Forgetting…");
$("new-words").onsubmit = (event) => {
  event.preventDefault();
  const text = $("typed-words").value;
  const typed = text.split(text.includes(",") ? "," : /\s/).map((word) => word.trim().replace(/\s+/g, " "));
  place.typed = [...place.typed, ...typed.filter(Boolean)];
  event.target.reset();
  render();
};
