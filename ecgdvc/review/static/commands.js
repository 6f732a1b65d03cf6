// What each key and button does.
import { act, look } from "./api.js";
import { calipers, setLeg } from "./calipers.js";
import { NO_BEATS_MARKED, decide, decidedIn } from "./decisions.js";
import { byId, clock, counted, fsHz, say, totalSamples } from "./dom.js";
import { isOneBeat } from "./findings.js";
import { markGroup } from "./groups.js";
import { rhythmName } from "./rhythms.js";
import {
  current, episode, findingIndex, groupIndex, loadFinding, loadGroup, memberSample, refreshFindings,
  selectFinding, selectGroup, selectMember, selectSample, setState,
} from "./selection.js";
import { openSignature } from "./signature.js";
import { beatAt, nextGain, scrollScreens } from "./strip.js";

// Sends an edit, and reopens the same finding or group, or the one that has taken its place.
async function edit(name, body, leaveGroup = false) {
  const [id, index] = [current.group?.id, groupIndex()];
  const following = current.state.groups[index + 1]?.id;
  const answer = await act(name, body);
  setState(answer.state);
  if (current.finding) {
    const before = findingIndex();
    await refreshFindings();
    await loadFinding(findingIndex() >= 0 ? findingIndex() : before, { near: answer.sample ?? current.sample ?? 0 });
  } else if (!leaveGroup && groupIndex(id) >= 0) await loadGroup(groupIndex(id), current.position);
  else await loadGroup(following && groupIndex(following) >= 0 ? groupIndex(following) : index);
  return answer;
}

// An edit to the chosen beat or its group. It returns the words for what it touched.
async function editChosen(name, scope, values = {}) {
  const { sample, group } = current;
  if (scope === "all") {
    if (!group) throw new Error("open a group first");
    const { beats } = await edit(name, { group: group.id, ...values }, true);
    await selectSample(memberSample(), true);
    return counted(beats, "beat");
  }
  await selectSample(sample);
  if (name !== "add" && !beatAt(sample)) throw new Error("click on a beat first");
  await edit(name, { sample, ...values });
  await selectSample(sample, true);
  return `the beat at ${clock(sample)}`;
}

async function add() {
  if (current.sample === null || beatAt(current.sample)) {
    throw new Error("click on the paper where a beat is missing, then press A");
  }
  say(`added ${await editChosen("add", "one", { label: "N" })} as N. Press another letter to change that.`);
}

const NUDGE = Math.max(Math.round(0.008 * fsHz), 1);
const BEAT_MARGIN = Math.round(0.1 * fsHz);

// An edit to the rhythms. Refused or not, the strip then shows what the server holds.
async function editSpan(name, body, sample = current.sample) {
  try {
    await edit(name, body);
  } finally {
    await selectSample(sample, true);
  }
}

function cursor() {
  if (current.sample === null) throw new Error("click on the paper first");
  return current.sample;
}

// A beat at an edge goes with the span, on whichever side that lies.
const edgeAt = (sample, step) => sample + step * (beatAt(sample) ? BEAT_MARGIN : 0) + (step > 0);
const cursorEdge = (step) => Math.max(edgeAt(cursor(), step), current.span.start);

async function markBetweenCalipers(choice) {
  const [first, last] = [calipers.leg, cursor()].sort((a, b) => a - b);
  if (first === last) throw new Error("move the cursor to the other end of the stretch first");
  setLeg(null);
  await editSpan("mark", { start: Math.max(edgeAt(first, -1), 0), stop: Math.min(edgeAt(last, 1), totalSamples), ...choice });
}

// Once an episode has been split, a rhythm's key is for the part at the cursor.
function isOnEpisode() {
  const { finding, sample, span } = current;
  const { start, stop, is_split } = episode() ?? {};
  if (!(start <= sample && sample < stop) || is_split || finding.label) return false;
  return sample === start || finding.is_pause || finding.rhythm === span.rhythm;
}

// One list of the findings and then the groups.
async function stepList({ step }) {
  await refreshFindings();
  const count = current.findings.length;
  const index = (current.finding ? findingIndex() : count + Math.max(groupIndex(), 0)) + step;
  return index < count && count ? selectFinding(index) : selectGroup(index - count);
}

function saySpan() {
  const { rhythm, kind, start, stop, unmarked } = current.span;
  const advice = unmarked ? ` ${NO_BEATS_MARKED}` : "";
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
  stepList,
  accept: ({ scope }) => decide("accept", scope),
  reject: ({ scope }) => decide("reject", scope),
  async label({ scope, label }) {
    if (current.finding?.label && (scope === "all" || (current.sample === episode().start && isOneBeat(episode())))) return decide("relabel", scope, { label });
    say(`labelled ${await editChosen("label", scope, { label })} ${label}.`);
  },
  async delete({ scope }) {
    say(`deleted ${await editChosen("delete", scope)}.`);
  },
  async undo() {
    const { action, beats, sample } = await edit("undo", {});
    const index = findingIndex(decidedIn.get(current.state.edits + 1) ?? null);
    decidedIn.delete(current.state.edits + 1);
    if (current.finding && index >= 0) await selectFinding(index, { near: sample }, true);
    else await selectSample(sample ?? current.sample, true);
    const verb = { label: "labelling", delete: "deleting", adapt: "adapting" }[action];
    const other = { rhythm: "a change to the rhythms", split: "a split", sign: "the comment, name and date" }[action];
    say(verb ? `undid ${verb} ${counted(beats, "beat")}.` : `undid ${other ?? "the last decision"}.`);
  },
  async rhythm({ scope, rhythm, kind }) {
    if (calipers.leg !== null) await markBetweenCalipers({ rhythm, kind });
    else if (scope === "all" || (scope === "one" && isOnEpisode())) return decide("relabel", scope, { rhythm, kind });
    else await editSpan("rhythm", { sample: current.sample ?? 0, rhythm, kind });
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
  async calipers() {
    setLeg(calipers.leg === null ? cursor() : null);
    await selectSample(current.sample);
    say(calipers.leg === null ? "calipers closed." : "click or use ← → to move the other leg. A rhythm's key marks the stretch, and C closes.");
  },
  closeCalipers: () => calipers.leg !== null && commands.calipers(),
  nudge: ({ step }) => selectSample(Math.min(Math.max(cursor() + step * NUDGE, 0), totalSamples - 1)),
  signature: () => current.state && openSignature(current.state.signature),
  async sign(values) {
    setState((await act("sign", values)).state);
    markGroup(current.group?.id);
    say("saved for the report. Press P to write it.");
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
    const moved = step > 0 && current.group && current.sample !== memberSample();
    return selectMember(current.position + (moved ? 0 : step));
  },
  async switchList() {
    if (current.finding) return selectGroup(0);
    await refreshFindings();
    return selectFinding(Math.max(current.findings.findIndex((finding) => finding.is_due), 0));
  },
  async openFinding({ id }) {
    await refreshFindings();
    return selectFinding(findingIndex(id));
  },
  gain: nextGain,
  scroll: ({ step }) => scrollScreens(step),
  turn: ({ step }) => selectMember(current.page.first + step * current.page.page),
  open: ({ id }) => selectGroup(groupIndex(id)),
  member: ({ position }) => selectMember(Number(position)),
};
