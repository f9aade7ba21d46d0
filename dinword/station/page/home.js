// The first screen: workers, sheets, the newest parts and settings.
import { unsettle } from "./guard.js";
import { asWorker, start } from "./inspect.js";
import { on, send } from "./link.js";
import { question } from "./question.js";
import { find } from "./records.js";
import { runLine } from "./runs.js";
import { state, update } from "./store.js";
import { $, bdi, changed, counted, fill, go, h, screens } from "./ui.js";

const FALLEN_BACK = "The speech encoder could not be downloaded, so raised voices and echoes are recognised less well. "
  + "The station keeps trying, and will then use it, with all that it has learnt.";

const isUnguarded = location.protocol === "http:"; // on a network it is the supervisor who changes workers

const ask = () => send("Home", { worker: state.worker });
const study = (checklist) => go("study", { checklist });

screens.home = { title: () => "inspection station", enter: ask, render };

function render() {
  const station = state.overview;
  if (!changed("home", [station, state.worker]) || !station) return;
  const names = [...new Set([...station.workers, state.worker])].filter(Boolean);
  fill("notices", [...station.problems, station.fallenBack && FALLEN_BACK].filter(Boolean).map((text) => h("li", {}, text)));
  fill("workers", names.map((name) =>
    h("button", { ariaPressed: name === state.worker, onclick: () => choose(name) }, bdi(name))),
    isUnguarded && station.workers.includes(state.worker) && h("button", { id: "change-worker", className: "plain", ariaLabel: `Rename or remove ${state.worker}`, onclick: () => change(state.worker) }, "✎"));
  $("worker-name").placeholder = names.length ? "Someone else" : "Your name";
  fill("checklists", station.checklists.length ? station.checklists.map(card)
    : h("p", { className: "empty" }, "Add your check sheet, teach the station its words in your own voice, then call out your answers."));
  fill("retired", station.retired.length && h("small", {}, "Retired:"), station.retired.map((name) => h("button", { className: "plain", onclick: () => study(name) }, bdi(name))));
  renderParts(station);
  $("ask-part").checked = station.askPart;
  $("keep-audio").checked = station.keepAudio;
  $("kept").textContent = station.keptWords
    ? `${counted(station.keptWords, "word")} kept. To compare the recognisers on them: dinword run -d ${station.directory} -j2 all`
    : "So that the recognisers can be compared on your own floor.";
}

function renderParts({ unfinished, finished }) {
  const resume = ({ sheet, name, revision }) => revision && h("button", { className: "primary", onclick: () => asWorker(() => start(sheet, name)) }, "Go on");
  const others = unfinished.total - unfinished.runs.length;
  $("results").hidden = !unfinished.total && !finished.total;
  $("to-records").textContent = `Find and download: all ${(unfinished.total + finished.total).toLocaleString("en")}`;
  fill("runs", unfinished.runs.map((run) => runLine(run, resume(run))),
    others && h("li", {}, h("button", { className: "line", onclick: () => find({ verdict: "unfinished" }) }, `${others} more unfinished`)),
    finished.runs.map((run) => runLine(run)));
}

function choose(name) {
  update({ worker: name });
  ask();
}

function change(worker) {
  const remove = () => question(`Remove ${worker}?`, "Their voice is deleted from every file, and cannot be brought back. Their results stay.",
    ["Remove", () => send("RemoveWorker", { worker })]);
  question(worker, "A new name also goes on the results that they have.",
    ["Rename", (to) => send("RenameWorker", { worker, to }), { value: worker, maxLength: 40 }], ["Remove…", remove]);
}

on("relisted", () => state.screen === "home" && [unsettle(), ask()]); // the buttons may move under a finger

on("worker", (changed) => {
  if (changed.was === state.worker) update({ worker: changed.is });
  if (!state.worker) go("home");
  else if (["home", "voice"].includes(state.screen)) screens[state.screen].enter();
});

function card({ name, revision, size, lacking, borrowable, lackingMarks }) {
  const inspect = () => asWorker(() => start(name));
  const teach = () => asWorker(() => go("voice", { checklist: name }));
  const marks = lackingMarks.map((mark) => `“${mark}”`).join(" and ");
  return h("div", { className: "panel card" },
    h("h3", {}, bdi(name)),
    h("small", {}, `Revision ${revision}, ${counted(size, "item")}`),
    !lacking && marks && h("small", {}, `⚠ To say its numbers, record ${marks} under My words.`),
    h("div", { className: "row" },
      h("button", { className: "primary", onclick: lacking ? teach : inspect }, lacking ? `Teach ${counted(lacking, "word")}` : "Start"),
      lacking && borrowable && h("button", { onclick: inspect, title: "With others' takes, which is less sure" }, "Start anyway"),
      h("button", { className: "details", onclick: () => study(name) }, "Details")));
}

$("new-worker").onsubmit = (event) => {
  event.preventDefault();
  const name = $("worker-name").value.normalize("NFC").trim().replace(/\s+/g, " ");
  if (name) choose(name);
  event.target.reset();
};
$("to-voice").onclick = () => asWorker(() => go("voice", { checklist: null }));
$("to-records").onclick = () => find();
$("ask-part").onchange = ({ target }) => send("AskPart", { on: target.checked });
$("keep-audio").onchange = ({ target }) => send("KeepAudio", { on: target.checked });
