// The pane below the strip: a page of the open group's beats, or of the open finding's episodes.
import { SOURCE_MARKS, byId, chip, clock, html, markCurrent, number, waveform } from "./dom.js";

const gallery = byId("members");

function card(beat, position, views) {
  const note = beat.was && beat.was !== beat.label ? `was ${beat.was}` : SOURCE_MARKS[beat.source];
  return html(
    "button",
    { class: `card ${beat.label}`, "data-command": "member", "data-position": position },
    html("span", {}, chip(beat.label), html("small", {}, note), html("small", {}, clock(beat.sample))),
    ...beat.paths.map((path, lead) => waveform(views[lead], [path])),
  );
}

export function drawPage(list, title, page, cards) {
  byId("pane").dataset.list = list;
  byId("pane-name").replaceChildren(...title);
  byId("page").textContent = cards.length ? `${number(page.first + 1)}–${number(page.first + cards.length)} of ${number(page.count)}` : "";
  byId("changes").hidden = true;
  gallery.replaceChildren(...cards);
}

export function drawMembers(group, page, changes) {
  const cards = page.beats.map((beat, index) => card(beat, page.first + index, page.views));
  drawPage("group", [group?.label ? chip(group.label) : "", " ", group?.name ?? ""], page, cards);
  byId("changes").hidden = group?.id !== "changed";
  byId("changes").replaceChildren(
    ...changes.map((change) => html("span", {}, chip(change.from), " → ", chip(change.to), ` ${number(change.count)}`)),
  );
}

export const markMember = (position) => markCurrent(gallery, gallery.querySelector(`[data-position="${position}"]`));
