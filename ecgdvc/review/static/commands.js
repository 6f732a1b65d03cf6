// What each key and button does.
import { act, look } from "./api.js";
import { clock, counted, say } from "./dom.js";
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
    say(`undid ${{ label: "labelling", delete: "deleting", adapt: "adapting" }[action]} ${counted(beats, "beat")}.`);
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
