// Connects keys and clicks to commands.
import { look } from "./api.js";
import { commands } from "./commands.js";
import { byId, complain, say } from "./dom.js";
import { onRelabel, rhythmOfKey } from "./rhythms.js";
import { refreshFindings, selectSample, setState } from "./selection.js";
import { onSign } from "./signature.js";
import * as strip from "./strip.js";

const KEYS = {
  ARROWLEFT: ["stepBeat", -1],
  ARROWRIGHT: ["stepBeat", 1],
  ARROWUP: ["stepList", -1],
  ARROWDOWN: ["stepList", 1],
  K: ["stepMember", -1],
  J: ["stepMember", 1],
  PAGEUP: ["scroll", -1],
  PAGEDOWN: ["scroll", 1],
  DELETE: ["delete"],
  BACKSPACE: ["delete"],
  ESCAPE: ["closeCalipers"],
  Y: ["accept"],
  D: ["reject"],
  I: ["switchList"],
  C: ["calipers"],
  ";": ["signature"],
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
  queue = queue
    .then(work)
    .then(() => waiting === 1 && refreshFindings())
    .catch(complain)
    .then(() => (document.body.ariaBusy = --waiting > 0));
}

// The form opens at once, or the first letters of a comment would be taken for commands.
const run = (name, values) => (name === "signature" ? commands.signature() : enqueue(() => commands[name](values)));

function commandFor(event) {
  const typed = event.key.toUpperCase();
  // Shift turns a digit into a sign, and some keyboards have signs there to begin with.
  const key = typed in KEYS || typed === "?" ? typed : (event.code.match(/^Digit(\d)$/)?.[1] ?? typed);
  const scope = event.shiftKey ? "all" : "one";
  if (event.target.closest("select, dialog[open]") || (key === "ESCAPE" && byId("help").matches(":popover-open"))) return null;
  if (event.getModifierState("AltGraph") && key in KEYS) return [KEYS[key][0], { step: KEYS[key][1] }]; // [ and ] on many keyboards
  if (event.ctrlKey || event.metaKey) return key === "Z" && !event.shiftKey ? ["undo", {}] : null;
  if (event.altKey) return null;
  if (/^[NSVFQ]$/.test(key)) return ["label", { scope, label: key }];
  if (rhythmOfKey(key)) return ["rhythm", { scope, ...rhythmOfKey(key) }];
  if (event.shiftKey && KEYS[key]?.[0] === "stepBeat") return ["nudge", { step: KEYS[key][1] }];
  if (key === "R") return ["stepSpan", { step: event.shiftKey ? -1 : 1 }];
  return key in KEYS ? [KEYS[key][0], { scope, step: KEYS[key][1] }] : null;
}

addEventListener("keydown", (event) => {
  if (event.key === "?" && !event.target.closest("dialog[open]")) byId("help").togglePopover();
  const command = commandFor(event);
  if (!command) return;
  event.preventDefault();
  const [name, values] = command;
  // A held key may keep moving, but it must not relabel one group after another.
  if (!event.repeat || (values.step && name !== "moveEnd" && !waiting)) run(name, values);
});

addEventListener("click", (event) => {
  const values = event.target.closest("[data-command]")?.dataset;
  if (values) run(values.command, values);
});

strip.listen(
  (sample) => enqueue(() => selectSample(sample)),
  (edge, to) => enqueue(() => commands.moveEdge({ edge, to })),
);
onRelabel((choice) => enqueue(() => commands.rhythm(choice)));
onSign((values, saved) => enqueue(() => commands.sign(values).then(saved)));
enqueue(async () => {
  setState(await look("state"));
  await commands.switchList();
  say("Y accepts the episode, D rejects it, and a rhythm's key relabels it. With Shift, all of its kind. ? lists the keys.");
});
