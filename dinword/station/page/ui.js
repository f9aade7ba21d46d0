// What every screen shares. Text reaches the page only as text nodes, never as markup.

export const $ = (id) => document.getElementById(id);

export function h(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat().filter(Boolean));
  return element;
}

export const fill = (id, ...children) => $(id).replaceChildren(...children.flat().filter(Boolean));
export const bdi = (text, className = "") => h("bdi", { className }, text);
export const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;
export const address = (path, query) => `${path}?${new URLSearchParams(query)}`;
export const classOf = (status) => status.replaceAll(" ", "-");

export function headline(id, text) {
  $(id).textContent = text;
  $(id).className = text.length > 60 ? "longer" : text.length > 17 ? "long" : "";
}

export function tally(statuses) {
  return ["ok", "out of range", "skipped"].map((status) => {
    const number = statuses.filter((each) => each === status).length;
    const label = status === "ok" ? "recorded" : status;
    return number && h("span", { className: `pill ${classOf(status)}` }, `${number} ${label}`);
  });
}

// An object whose properties outlast a reload.
function remembered(storage, defaults) {
  const values = { ...defaults, ...JSON.parse(storage.getItem("dinword")) };
  return new Proxy(values, {
    set(_, key, value) {
      values[key] = value;
      storage.setItem("dinword", JSON.stringify(values));
      return true;
    },
  });
}

export const preferences = remembered(localStorage, { worker: "", speak: true, headset: false, commands: true });
export const place = remembered(sessionStorage, { screen: "home", checklist: null, run: null, typed: [] });
export const station = { workers: {}, known: [], commands: [], checklists: [] }; // the latest overview

// A screen has `enter`, and may have `leave`, `render` and `key`.
export const screens = {};

export function go(screen, where = {}) {
  screens[place.screen].leave?.();
  Object.assign(place, where, { screen });
  document.querySelectorAll("dialog").forEach((dialog) => dialog.close());
  document.querySelectorAll("main").forEach((main) => (main.hidden = main.id !== screen));
  $("home-label").textContent = screen === "home" ? "dinword" : "Home";
  $("title").textContent = screen === "home" ? "inspection station" : (place.checklist ?? "My words");
  $("who").textContent = preferences.worker;
  screens[screen].enter();
}

// Unicode has no case folding in JavaScript; this comes nearest.
export const keyOf = (word) => word.normalize("NFC").toUpperCase().toLowerCase();

export function voicesOf(word) {
  const takes = Object.hasOwn(station.workers, preferences.worker) ? station.workers[preferences.worker] : {};
  return Object.entries(takes).find(([other]) => keyOf(other) === keyOf(word))?.[1] ?? [];
}

export function busy(text) {
  $("busy").hidden = !text;
  $("busy").lastChild.textContent = text ?? "";
}

let toastTimer;

// A fault stays until it is tapped, or until something else is said.
export function toast(text, bad = false) {
  clearTimeout(toastTimer);
  Object.assign($("toast"), { textContent: text, className: bad ? "bad" : "", hidden: !text, onclick: () => toast("") });
  if (!bad) toastTimer = setTimeout(() => ($("toast").hidden = true), 3000);
}

const alarms = { link: null, microphone: null, sound: null, signal: null, lag: null }; // the gravest first

// Raise the alarm of one source, or clear it with no text. `remedy` is a button's label and what it does.
export function alarm(source, text, remedy) {
  if ((alarms[source]?.text ?? null) === (text || null)) return;
  alarms[source] = text ? { text, remedy } : null;
  const shown = Object.values(alarms).find(Boolean);
  const [label, action] = shown?.remedy ?? [];
  $("alarm").hidden = !shown;
  $("alarm").firstChild.textContent = shown?.text ?? "";
  Object.assign($("alarm").lastChild, { textContent: label ?? "", onclick: action, hidden: !label });
  document.body.classList.toggle("deaf", Boolean(alarms.link || alarms.microphone || alarms.sound));
  if (text) dispatchEvent(new CustomEvent("alarm", { detail: source }));
}
