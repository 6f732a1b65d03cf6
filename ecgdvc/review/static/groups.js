// The list of groups. A group's overlay is fetched when it scrolls into view.
import { look } from "./api.js";
import { byId, chip, counted, html, markCurrent, number, sureness, waveform } from "./dom.js";

const list = byId("groups");
const overlays = new Map();
const overlayKey = (group) => `${group.id}:${group.count}`;

const watcher = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    watcher.unobserve(target);
    const draw = ({ view, paths }) => {
      overlays.set(target.dataset.key, waveform(view, paths));
      target.replaceChildren(overlays.get(target.dataset.key));
    };
    // The group may be gone by now, and then so is its row.
    look("overlay", { group: target.parentElement.dataset.id }).then(draw, () => {});
  }
});

function progress({ count, reviewed, adapted, doubt, label }) {
  if (reviewed === count) return "✓ checked";
  if (reviewed) return `${number(reviewed)} checked`;
  if (label && adapted) return "↻ adapted";
  return label ? sureness(doubt) : "";
}

function groupRow(group) {
  const known = overlays.get(overlayKey(group));
  const picture = html("span", { class: "picture", "data-key": overlayKey(group) }, known ?? "");
  if (!known && group.label) watcher.observe(picture);
  return html(
    "button",
    { class: `group ${group.label || "listed"}`, "data-command": "open", "data-id": group.id },
    picture,
    html("span", {}, group.label && chip(group.label), " ", html("strong", {}, counted(group.count, "beat"))),
    html("small", {}, progress(group)),
    html("small", { class: "name" }, group.name),
  );
}

export function drawGroups(groups) {
  watcher.disconnect();
  list.replaceChildren(...groups.map(groupRow));
  if (!groups.length) list.append(html("p", { class: "quiet" }, "No beats. Click on the paper and press A to add one."));
}

export const markGroup = (id) => markCurrent(list, list.querySelector(`[data-id="${id}"]`));
