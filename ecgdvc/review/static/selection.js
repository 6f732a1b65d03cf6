// What is selected (a group, a place in it, and a beat or a bare spot), and keeping it drawn.
import { look } from "./api.js";
import { byId, chip, clock, counted, number, sureness } from "./dom.js";
import { drawGroups, markGroup } from "./groups.js";
import { drawMembers, markMember } from "./members.js";
import { drawRhythms, showSpan } from "./rhythms.js";
import * as strip from "./strip.js";

const NO_PAGE = { first: 0, page: 0, count: 0, beats: [] };
export const current = { state: null, group: null, page: NO_PAGE, position: 0, sample: null, span: null };

const clamp = (index, count) => Math.max(Math.min(index, count - 1), 0);
export const groupIndex = (id = current.group?.id) => current.state.groups.findIndex((group) => group.id === id);

export function setState(state) {
  current.state = state;
  for (const [label, count] of Object.entries(state.counts)) byId(`count-${label}`).textContent = number(count);
  for (const [label, path] of Object.entries(state.overview)) byId(`overview-${label}`).setAttribute("d", path);
  byId("saved").textContent = state.edits ? `${counted(state.edits, "edit")} saved` : "No edits yet";
  byId("undo").disabled = !state.edits;
  drawRhythms(state.rhythms, state.complete_block);
  drawGroups(state.groups);
}

function describe(sample) {
  const beat = strip.beatAt(sample);
  if (!beat) return [sample === null ? "" : `No beat at ${clock(sample)}. Press A to add one.`];
  const origins = { model: `the model is ${sureness(beat.doubt)}`, adapted: "changed by adapting", reviewer: "set by you" };
  return [chip(beat.label), ` at ${clock(sample)}, ${origins[beat.source]}`];
}

// `stale` says that labels have changed since the strip was drawn.
export async function selectSample(sample, stale = false) {
  current.sample = sample;
  const index = current.page.beats.findIndex((beat) => beat.sample === sample);
  if (index >= 0) current.position = current.page.first + index;
  markMember(sample);
  await strip.show(sample, stale);
  byId("selection").replaceChildren(...describe(sample));
  current.span = await showSpan(sample ?? 0);
}

export async function loadGroup(index, position = 0) {
  const { groups, changes } = current.state;
  const group = groups[clamp(index, groups.length)];
  const page = group ? await look("members", { group: group.id, position }) : NO_PAGE;
  Object.assign(current, { group, page, position: clamp(position, page.count) });
  markGroup(group?.id);
  drawMembers(group, page, changes);
}

export const memberSample = () => current.page.beats[current.position - current.page.first]?.sample ?? null;

export async function selectGroup(index, position = 0, stale = false) {
  await loadGroup(index, position);
  await selectSample(memberSample(), stale);
}

export function selectMember(position) {
  const beat = current.page.beats[position - current.page.first];
  return beat ? selectSample(beat.sample) : selectGroup(groupIndex(), position);
}
