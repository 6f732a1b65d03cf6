// The open group's beats, a page at a time.
import { SOURCE_MARKS, byId, chip, clock, html, markCurrent, number, waveform } from "./dom.js";

const gallery = byId("members");

function card(beat, position, views) {
  const note = beat.was && beat.was !== beat.label ? `was ${beat.was}` : SOURCE_MARKS[beat.source];
  return html(
    "button",
    { class: `card ${beat.label}`, "data-command": "member", "data-position": position, "data-sample": beat.sample },
    html("span", {}, chip(beat.label), html("small", {}, note), html("small", {}, clock(beat.sample))),
    ...beat.paths.map((path, lead) => waveform(views[lead], [path])),
  );
}

export function drawMembers(group, page, changes) {
  byId("group-name").replaceChildren(group?.label ? chip(group.label) : "", " ", group?.name ?? "");
  byId("page").textContent = group ? `${number(page.first + 1)}–${number(page.first + page.beats.length)} of ${number(page.count)}` : "";
  gallery.replaceChildren(...page.beats.map((beat, index) => card(beat, page.first + index, page.views)));
  byId("changes").hidden = group?.id !== "changed";
  byId("changes").replaceChildren(
    ...changes.map((change) => html("span", {}, chip(change.from), " → ", chip(change.to), ` ${number(change.count)}`)),
  );
}

export const markMember = (sample) => markCurrent(gallery, gallery.querySelector(`[data-sample="${sample}"]`));
