// An inspection. The station holds the dialogue and the results; this screen shows and sounds what it is told.
import { choices } from "./choices.js";
import { on, send } from "./link.js";
import * as microphone from "./microphone.js";
import { hush, isAloud, speak, tone } from "./sounds.js";
import { $, address, alarm, bdi, busy, classOf, counted, fill, go, h, headline, place, preferences, screens, tally, toast } from "./ui.js";

const UNSURE_MS = 1800;
const BETWEEN_TONES_MS = 250;
const KEYS = { backspace: "back", s: "skip", a: "again", p: "pause", c: "last", y: "confirm", d: "download", n: "next-run" };
const SIGNALS = { clipping: "The microphone is overloaded. Turn it down.", dead: "The microphone gives no sound." };

let items, now, listening, confirmed, unsure, pressAnswer, pressCorrection;

screens.inspect = {
  enter() {
    items = now = null;
    confirmed = false;
    $("work").hidden = true;
    fill("sheet");
    if (send("Inspect", { worker: preferences.worker, checklist: place.checklist, run: place.run })) busy("Getting ready…");
  },
  leave() {
    listen(false);
    hush();
  },
  key(key) {
    if (!now) return false;
    if ($("correction").open) return pressCorrection(key);
    if (!finished() && pressAnswer(key)) return true;
    const control = $(KEYS[key]);
    if (control?.offsetParent) control.click();
    return control;
  },
};

const finished = () => now.position === items.length;
const command = (name) => send("Command", { name, item: now.position });

function listen(wanted) {
  if (wanted !== listening) wanted ? microphone.open() : microphone.close();
  listening = wanted;
}

on("opened", (run) => {
  busy(null);
  if (place.screen !== "inspect") return;
  [items, now, place.run] = [run.items, null, run.run];
  $("download").href = address("results", { checklist: run.checklist, run: run.run });
});

on("progress", (progress) => {
  if (place.screen !== "inspect" || !items) return;
  const before = now;
  now = progress;
  listen(!finished());
  alarm("signal", !finished() && SIGNALS[now.microphone]);
  if (!before || now.events.some(({ kind }) => kind !== "unsure")) render();
  if (!before) speak(prompt());
  now.events.forEach(sound);
  showHearing();
});

on("learnt", ({ words, refused }) => {
  busy(null);
  if (words) toast(`Learnt from ${counted(words, "word")}.`);
  else if (refused) toast("Saved. It sounded too unlike that word to learn from.");
});

const prompt = () => (finished() ? "Finished." : now.asleep ? "Paused." : items[now.position].name);

function sound({ kind, item }) {
  clearTimeout(unsure);
  unsure = kind === "unsure" && setTimeout(() => [(unsure = null), showHearing()], UNSURE_MS);
  const answer = now.answers[item];
  if (kind === "digit" || kind === "unsure") tone(kind);
  else if (kind !== "recorded") speak(prompt(), tone(kind === "erased" || kind === "again" ? "erased" : "skipped"));
  else if (answer) {
    const verdict = answer.status === "ok" ? "" : answer.status;
    const toneMs = tone(answer.status);
    if (finished()) setTimeout(tone, toneMs + BETWEEN_TONES_MS, "finished");
    speak([answer.value, verdict, prompt()].filter(Boolean).join(", "), toneMs);
  }
}

function showHearing() {
  if (!now) return;
  const paused = now.commands.includes("wake") ? "Paused: say “wake”" : "Paused";
  const [text, look] = now.asleep ? [paused, "unsure"] : unsure ? ["Say it again", "unsure"] : isAloud() ? ["Wait", "held"] : ["Listening", ""];
  Object.assign($("hearing"), { textContent: text, className: `pill ${look}` });
}

function render() {
  const { position, answers, asleep } = now;
  $("work").hidden = false;
  $("question").hidden = finished();
  $("done").hidden = !finished();
  Object.assign($("inspect-progress"), { max: items.length, value: answers.filter(Boolean).length });
  if (finished()) renderDone();
  else {
    $("question").classList.toggle("asleep", asleep);
    $("counter").textContent = `${position + 1} of ${items.length}`;
    headline("item", items[position].name);
    pressAnswer = choices("choices", items[position], now.digits, (said) => send("Enter", { item: position, said }));
    confirmed = false;
  }
  $("back").disabled = !position && !now.digits.length;
  for (const id of ["skip", "again", "pause"]) $(id).disabled = finished();
  $("pause").firstChild.textContent = asleep ? "Resume" : "Pause";
  renderLast(position - 1);
  fill("sheet", items.map(line));
  scrollSheet();
}

const scrollSheet = () => ($("sheet").querySelector("[aria-current]") ?? $("sheet").lastChild)?.scrollIntoView({ block: "center" });

function renderDone() {
  const spoken = now.answers.some((answer) => answer.spoken);
  fill("summary", tally(now.answers.map(({ status }) => status)));
  $("confirm").hidden = !spoken || confirmed;
  $("next-run").className = $("confirm").hidden ? "primary" : "";
  $("confirm-note").textContent = $("confirm").hidden ? "The results are saved."
    : "The results are saved. Tap any wrong answer in the list, then confirm, and the station learns your voice from them.";
}

function renderLast(index) {
  const answer = now.answers[index];
  Object.assign($("last"), { disabled: !answer, className: answer ? classOf(answer.status) : "", onclick: () => correct(index) });
  if (!answer) return fill("last", h("small", {}, "Call out your answer. It will show here."));
  const value = answer.value || "skipped";
  const hint = answer.status === "out of range" ? `Out of range: ${items[index].limits}` : "Tap to correct";
  fill("last", h("span", {}, bdi(items[index].name), h("small", {}, hint, " ", h("kbd", {}, "C"))), bdi(value, value.length > 9 ? "long" : ""));
}

function line(item, index) {
  const answer = now.answers[index];
  const text = answer && (answer.status === "out of range" ? `⚠ ${answer.value}` : answer.value || "skipped");
  return h("li", { ariaCurrent: index === now.position ? "step" : null },
    h("button", { disabled: !answer, onclick: () => correct(index) }, bdi(item.name), answer && bdi(text, `pill ${classOf(answer.status)}`)));
}

function correct(item) {
  const { value, spoken } = now.answers[item];
  $("correction-item").textContent = items[item].name;
  fill("correction-was", value ? ["Recorded as ", h("b", {}, bdi(value)), ". What is right?"] : "Skipped. What is its answer?");
  $("learning").hidden = !spoken;
  $("learn").checked = spoken;
  pressCorrection = choices("correction-choices", items[item], [], (said) => {
    send("Enter", { item, said, learn: $("learn").checked });
    $("correction").close();
  });
  $("correction").showModal();
  $("correction").querySelector("form button").focus();
}

for (const name of ["back", "skip", "again"]) $(name).onclick = () => command(name);
$("pause").onclick = () => command(now.asleep ? "wake" : "sleep");
$("next-run").onclick = () => go("inspect", { run: null });
$("confirm").onclick = () => {
  confirmed = send("Confirm");
  if (confirmed) busy("Learning from your answers…");
  renderDone();
};
addEventListener("aloud", showHearing);
new ResizeObserver(scrollSheet).observe($("sheet"));
