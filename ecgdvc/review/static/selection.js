// What is selected (a finding or a group, a place in it, and a beat or a bare spot), and keeping it drawn.
import { look } from "./api.js";
import { calipers, reading, setLeg } from "./calipers.js";
import { byId, chip, clock, counted, number, sureness } from "./dom.js";
import { drawEpisodes, drawFindings, markFinding } from "./findings.js";
import { drawGroups, markGroup } from "./groups.js";
import { drawMembers, markMember } from "./members.js";
import { drawRhythms, showSpan } from "./rhythms.js";
import * as strip from "./strip.js";

const NO_PAGE = { first: 0, page: 0, count: 0, beats: [] };
export const current = {
  state: null,
  findings: [],
  finding: null, // at most one of these two is open
  group: null,
  page: NO_PAGE,
  position: 0,
  sample: null,
  span: null,
};
let findingsAreStale = true;

const clamp = (index, count) => Math.max(Math.min(index, count - 1), 0);
export const groupIndex = (id = current.group?.id) => current.state.groups.findIndex((group) => group.id === id);
export const findingIndex = (id = current.finding?.id) => current.findings.findIndex((finding) => finding.id === id);
export const episode = () => current.page.episodes?.[current.position - current.page.first];

export function setState(state) {
  current.state = state;
  findingsAreStale = true;
  for (const [label, count] of Object.entries(state.counts)) byId(`count-${label}`).textContent = number(count);
  for (const [label, path] of Object.entries(state.overview)) byId(`overview-${label}`).setAttribute("d", path);
  byId("saved").textContent = state.edits ? `${counted(state.edits, "edit")} saved` : "No edits yet";
  byId("undo").disabled = !state.edits;
  drawRhythms(state.rhythms, state.complete_block);
  drawGroups(state.groups);
}

// A long recording's findings take a while, so they are not fetched with each edit.
export async function refreshFindings() {
  if (!findingsAreStale) return;
  findingsAreStale = false;
  current.findings = (await look("findings")).findings;
  drawFindings(current.findings);
  markFinding(current.finding?.id);
}

function describe(sample) {
  if (calipers.leg !== null) return [`Calipers: ${reading(sample)}`];
  const beat = strip.beatAt(sample);
  if (!beat && sample === episode()?.start) return [`Episode ${number(current.position + 1)} of ${number(current.page.count)}, at ${clock(sample)}`];
  if (!beat) return [sample === null ? "" : `No beat at ${clock(sample)}. Press A to add one.`];
  const origins = { model: `the model is ${sureness(beat.doubt)}`, adapted: "changed by adapting", reviewer: "set by you" };
  return [chip(beat.label), ` at ${clock(sample)}, ${origins[beat.source]}`];
}

// `stale` says that labels have changed since the strip was drawn.
export async function selectSample(sample, stale = false) {
  current.sample = sample;
  const index = current.page.beats?.findIndex((beat) => beat.sample === sample);
  if (index >= 0) current.position = current.page.first + index;
  markMember(current.finding || index >= 0 ? current.position : null);
  await strip.show(sample, stale);
  byId("selection").replaceChildren(...describe(sample));
  current.span = await showSpan(sample ?? 0);
}

export async function loadGroup(index, position = 0) {
  const { groups, changes } = current.state;
  const group = groups[clamp(index, groups.length)];
  const page = group ? await look("members", { group: group.id, position }) : NO_PAGE;
  Object.assign(current, { group, finding: null, page, position: clamp(position, page.count) });
  markFinding(null);
  markGroup(group?.id);
  drawMembers(group, page, changes);
  strip.outline(null);
}

// `place` is a `position`, the episode `near` a sample, or the first unchecked one `from` a sample on.
export async function loadFinding(index, place) {
  const finding = current.findings[clamp(index, current.findings.length)];
  if (!finding) return loadGroup(0);
  const page = await look("episodes", { finding: finding.id, ...place });
  Object.assign(current, { finding, group: null, page, position: page.position });
  markGroup(null);
  markFinding(finding.id);
  drawEpisodes(finding, page);
  strip.outline(episode());
}

export const memberSample = () => episode()?.start ?? current.page.beats?.[current.position - current.page.first]?.sample ?? null;

export async function selectGroup(index, position = 0, stale = false) {
  await loadGroup(index, position);
  await selectSample(memberSample(), stale);
}

export async function selectFinding(index, place = { from: 0 }, stale = false) {
  await loadFinding(index, place);
  setLeg(null);
  if (episode()) await strip.frameEpisode(episode(), stale);
  await selectSample(memberSample(), stale && !episode());
}

export function selectMember(position) {
  if (current.finding) return selectFinding(findingIndex(), { position });
  const beat = current.page.beats[position - current.page.first];
  return beat ? selectSample(beat.sample) : selectGroup(groupIndex(), position);
}
