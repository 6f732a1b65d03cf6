// What each key and button does.
import { act, look } from "./api.js";
import { byId, clock, counted, fsHz, say, totalSamples } from "./dom.js";
import { rhythmName } from "./rhythms.js";
import { current, groupIndex, loadGroup, memberSample, selectGroup, selectMember, selectSample, setState } from "./selection.js";
import { beatAt, nextGain, scrollScreens } from "./strip.js";

// Sends an edit, and reopens the same group, or the one that has taken its place.
async function edit(name, body, leaveGroup = false) {
  const [id, index] = [current.group?.id, groupIndex()];
  const following = current.state.groups[index + 1]?.id;
  const answer = await act(name, body);
  setState(answer.state);
  if (!leaveGroup && groupIndex(id) >= 0) await loadGroup(groupIndex(id), current.position);
  else await loadGroup(following && groupIndex(following) >= 0 ? groupIndex(following) : index);
  return answer;
}

// An edit to the chosen beat or its group. It returns the words for what it touched.
async function editChosen(name, scope, values = {}) {
  const { sample, group } = current;
  if (scope === "group") {
    if (!group) throw new Error("there is no group to change");
    const { beats } = await edit(name, { group: group.id, ...values }, true);
    await selectSample(memberSample(), true);
    return counted(beats, "beat");
  }
  if (sample === null) throw new Error("click on a beat first");
  await edit(name, { sample, ...values });
  await selectSample(sample, true);
  return `the beat at ${clock(sample)}`;
}

async function add() {
  if (current.sample === null || beatAt(current.sample)) {
    throw new Error("click on the paper where a beat is missing, then press A");
  }
  say(`added ${await editChosen("add", "beat", { label: "N" })} as N. Press another letter to change that.`);
}

const BEATLESS = ["vf", "asystole", "unreadable"];
const BEAT_MARGIN = Math.round(0.1 * fsHz);

// An edit to the rhythms. Refused or not, the strip then shows what the server holds.
async function editSpan(name, body, sample = current.sample) {
  try {
    await edit(name, body);
  } finally {
    await selectSample(sample, true);
  }
}

// A beat under the cursor goes with the span, on whichever side that lies.
function cursorEdge(step) {
  if (current.sample === null) throw new Error("click on the paper first");
  const margin = beatAt(current.sample) ? BEAT_MARGIN : 0;
  return Math.max(current.sample + step * margin + (step > 0), current.span.start);
}

function saySpan() {
  const { rhythm, kind, start, stop, beats } = current.span;
  const isEmpty = !beats && !BEATLESS.includes(rhythm) && stop - start > 2 * fsHz;
  const advice = isEmpty ? " It holds no beats: add them, or it will count as a pause." : "";
  say(`${rhythmName(kind ?? rhythm)} from ${clock(start)} to ${clock(stop)}.${advice}`);
}

async function openList(name, id, waiting) {
  say(waiting);
  await edit(name, {});
  if (groupIndex(id) >= 0) await selectGroup(groupIndex(id), 0, true);
  else await selectSample(current.sample, true);
  return current.group?.id === id ? current.group.count : 0;
}

export const commands = {
  add,
  async label({ scope, label }) {
    say(`labelled ${await editChosen("label", scope, { label })} ${label}.`);
  },
  async delete({ scope }) {
    say(`deleted ${await editChosen("delete", scope)}.`);
  },
  async undo() {
    const { action, beats, sample } = await edit("undo", {});
    await selectSample(sample ?? current.sample, true);
    const verb = { label: "labelling", delete: "deleting", adapt: "adapting" }[action];
    say(verb ? `undid ${verb} ${counted(beats, "beat")}.` : "undid a change to the rhythms.");
  },
  async rhythm({ rhythm, kind }) {
    await editSpan("rhythm", { sample: current.sample ?? 0, rhythm, kind });
    saySpan();
  },
  async moveEnd({ step }) {
    const { start, stop } = current.span;
    const edge = step < 0 ? start : stop;
    if (edge === 0 || edge === totalSamples) throw new Error("that end is the recording's own; press X to split the span");
    await editSpan("move", { edge, to: cursorEdge(Number(step)) });
    saySpan();
  },
  async moveEdge({ edge, to }) {
    await editSpan("move", { edge, to }, Math.min(Math.max(to > edge ? to - 1 : to, 0), totalSamples - 1));
    saySpan();
  },
  async split() {
    await editSpan("split", { sample: cursorEdge(-1) });
    say("split. Choose a rhythm for the part at the cursor, or split it again further on.");
  },
  async stepSpan({ step }) {
    const beside = step < 0 ? current.span.start - 1 : current.span.stop;
    if (beside < 0 || beside >= totalSamples) throw new Error(`this is the ${step < 0 ? "first" : "last"} rhythm`);
    await selectSample((await look("span", { sample: beside })).start);
    saySpan();
  },
  chooseRhythm() {
    byId("rhythm").focus();
    byId("rhythm").showPicker?.();
  },
  async report() {
    say("writing the report…");
    say(`wrote ${(await act("report")).paths.join(", ")}`);
  },
  async adapt() {
    const count = await openList("adapt", "changed", "learning from your labels…");
    say(count ? `adapting changed ${counted(count, "beat")}. Undo takes it back.` : "adapting changed no other beat.");
  },
  async suggest() {
    const count = await openList("suggest", "suggested", "choosing beats…");
    say(count ? `label these ${counted(count, "beat")}, pressing J for the next, then adapt.` : "no beat is left to label.");
  },
  async export() {
    say("exporting…");
    say(`wrote ${(await act("export")).paths.join(", ")}`);
  },
  async stepBeat({ step }) {
    const { sample } = await look("neighbour", { sample: current.sample ?? -1, step });
    if (sample !== null) await selectSample(sample);
  },
  stepMember({ step }) {
    // Once a relabelled beat has left the group, the next one already stands in its place.
    const moved = step > 0 && current.sample !== memberSample();
    return selectMember(current.position + (moved ? 0 : step));
  },
  stepGroup: ({ step }) => selectGroup(groupIndex() + step),
  gain: nextGain,
  scroll: ({ step }) => scrollScreens(step),
  turn: ({ step }) => selectMember(current.page.first + step * current.page.page),
  open: ({ id }) => selectGroup(groupIndex(id)),
  member: ({ position }) => selectMember(Number(position)),
};
