// What every screen shares. Text reaches the page only as text nodes, never as markup.
import { state, update } from "./store.js";

export const $ = (id) => document.getElementById(id);

export function h(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat(2).filter(Boolean));
  return element;
}

export const fill = (id, ...children) => $(id).replaceChildren(...children.flat().filter(Boolean));
export const bdi = (text, className = "") => h("bdi", { className }, text);
export const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;
export const address = (path, query) => `${path}?${new URLSearchParams(query)}`;

export function headline(id, text) {
  $(id).textContent = text;
  $(id).className = text.length > 60 ? "longer" : text.length > 17 ? "long" : "";
}

const drawn = new Map();

// Whether what a part of the page is drawn from has changed. A button that is drawn anew loses the tap that is on it.
export function changed(part, from) {
  const [before, now] = [drawn.get(part), JSON.stringify(from)];
  drawn.set(part, now);
  return now !== before;
}

const subjects = new Map();

// Whether a dialog is to open for its `subject` in the store; with none, it is closed. The browser tells of a closing a
// frame late, so the store still has the subject of a dialog that a hand has just closed.
export function isToOpen(id, subject) {
  const isNew = subject !== subjects.get(id);
  subjects.set(id, subject);
  if (!subject) $(id).close();
  return Boolean(subject) && isNew && !$(id).open;
}

// A screen has `enter`, which is called again after a lost connection. It may have `title`, `render`, `key`, and `leave`,
// which returns what the store is to forget.
export const screens = {};

export function go(screen, where = {}) {
  const forgotten = screens[state.screen].leave?.();
  document.querySelectorAll("dialog").forEach((dialog) => dialog.close());
  busy(null);
  update({ ...forgotten, ...where, screen });
  screens[screen].enter();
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
