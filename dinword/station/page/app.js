import "./home.js";
import "./inspect.js";
import "./record.js";
import "./voice.js";
import { connect, on, send } from "./link.js";
import { $, busy, go, place, screens, station, toast } from "./ui.js";

// After a reload or a lost connection, go on where the page was. A round of recording starts again from its list.
on("connected", () => {
  send("Home");
  go(place.screen === "record" ? "voice" : place.screen);
});

on("overview", (overview) => {
  Object.assign(station, overview);
  screens[place.screen].render?.();
});

on("error", ({ faults }) => {
  busy(null);
  if ($("editor").open) return;
  toast(faults.join("\n"), true);
  if (["record", "inspect"].includes(place.screen)) go("home");
});

$("to-home").onclick = () => go("home");

addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.repeat || !$("busy").hidden) return;
  if (event.target.matches("input:not([type]), textarea") || $("editor").open) return;
  const key = event.key.toLowerCase();
  if (screens[place.screen].key?.(key)) event.preventDefault();
  else if (key === "escape" && !$("correction").open) go("home");
});

connect();
