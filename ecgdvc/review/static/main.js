// Connects keys and clicks to commands.
import { look } from "./api.js";
import { commands } from "./commands.js";
import { byId, complain, say } from "./dom.js";
import { onRelabel } from "./rhythms.js";
import { selectGroup, selectSample, setState } from "./selection.js";
import * as strip from "./strip.js";

const KEYS = {
  ARROWLEFT: ["stepBeat", -1],
  ARROWRIGHT: ["stepBeat", 1],
  ARROWUP: ["stepGroup", -1],
  ARROWDOWN: ["stepGroup", 1],
  K: ["stepMember", -1],
  J: ["stepMember", 1],
  PAGEUP: ["scroll", -1],
  PAGEDOWN: ["scroll", 1],
  DELETE: ["delete"],
  BACKSPACE: ["delete"],
  A: ["add"],
  H: ["gain"],
  U: ["undo"],
  G: ["suggest"],
  L: ["adapt"],
  E: ["export"],
  P: ["report"],
  T: ["chooseRhythm"],
  X: ["split"],
  "[": ["moveEnd", -1],
  "]": ["moveEnd", 1],
};

// Commands run one at a time, so that a quick typist's keys each meet the state they expect.
let queue = Promise.resolve();
let waiting = 0;
function enqueue(work) {
  document.body.ariaBusy = ++waiting > 0;
  queue = queue.then(work).catch(complain).then(() => (document.body.ariaBusy = --waiting > 0));
}

function commandFor(event) {
  const key = event.key.toUpperCase();
  const scope = event.shiftKey ? "group" : "beat";
  if (event.target.closest("select")) return null;
  if (event.getModifierState("AltGraph") && key in KEYS) return [KEYS[key][0], { step: KEYS[key][1] }]; // [ and ] on many keyboards
  if (event.ctrlKey || event.metaKey) return key === "Z" && !event.shiftKey ? ["undo", {}] : null;
  if (event.altKey) return null;
  if (/^[NSVFQ]$/.test(key)) return ["label", { scope, label: key }];
  if (key === "R") return ["stepSpan", { step: event.shiftKey ? -1 : 1 }];
  return key in KEYS ? [KEYS[key][0], { scope, step: KEYS[key][1] }] : null;
}

addEventListener("keydown", (event) => {
  if (event.key === "?") byId("help").togglePopover();
  const command = commandFor(event);
  if (!command) return;
  event.preventDefault();
  const [name, values] = command;
  // A held key may keep moving, but it must not relabel one group after another.
  if (!event.repeat || (values.step && name !== "moveEnd" && !waiting)) enqueue(() => commands[name](values));
});

addEventListener("click", (event) => {
  const values = event.target.closest("[data-command]")?.dataset;
  if (values) enqueue(() => commands[values.command](values));
});

strip.listen(
  (sample) => enqueue(() => selectSample(sample)),
  (edge, to) => enqueue(() => commands.moveEdge({ edge, to })),
);
onRelabel((choice) => enqueue(() => commands.rhythm(choice)));
enqueue(async () => {
  setState(await look("state"));
  await selectGroup(0);
  say("press N, S, V, F or Q to label the beat, or with Shift its whole group. ↓ opens the next group.");
});
