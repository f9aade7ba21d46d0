// An item's answers as things to tap or type: its words, and the places and keypad of its number.
import { bdi, fill, h } from "./ui.js";

const DIGITS = [..."1234567890"];

// Fills the element `id`, and returns a function that takes a key and says whether it had a use for it.
// `heard` are digits that were spoken; typing starts a number afresh.
export function choices(id, { words, pattern, limits }, heard, answer) {
  const size = pattern.replace(".", "").length;
  const numbered = !pattern && !words.some((word) => /\d/.test(word));
  const keys = words.map((word, n) => (numbered ? DIGITS[n] : !pattern && DIGITS.includes(word) && word));
  const number = h("div", { className: "number" });
  let typed = [];

  function showNumber() {
    const digits = typed.length ? typed : heard.slice(0, size);
    let n = 0;
    const place = () => h("span", { className: `digit ${n === digits.length ? "next" : ""}` }, digits[n++] ?? "\u00a0");
    number.replaceChildren(...[...pattern].map((mark) => (mark === "#" ? place() : ".")), limits && h("small", {}, limits));
  }

  function press(key) {
    if (keys.includes(key)) answer([words[keys.indexOf(key)]]);
    else if (pattern && DIGITS.includes(key)) typed.push(key);
    else if (key === "backspace" && typed.length) typed.pop();
    else return false;
    if (pattern && typed.length === size) answer(typed.splice(0));
    else showNumber();
    return true;
  }

  const key = (label, name) => h("button", { onclick: () => press(name), ariaLabel: name }, label);
  const word = (text, n) => h("button", { onclick: () => answer([text]) }, bdi(text), numbered && keys[n] && h("kbd", {}, keys[n]));
  showNumber();
  fill(id,
    pattern && [number, h("div", { className: "row keypad" }, DIGITS.map((digit) => key(digit, digit)), key("⌫", "backspace"))],
    h("div", { className: `row words ${pattern || words.join("  ").length > 30 ? "many" : ""}` }, words.map(word)));
  return press;
}
