// The list of findings, and the open one's episodes, a page at a time.
import { byId, clock, html, length, markCurrent, number, waveform } from "./dom.js";
import { drawPage } from "./members.js";

const list = byId("findings");

export const isOneBeat = ({ start, stop }) => stop - start === 1;

function progress({ count, unchecked }) {
  if (!unchecked) return "✓";
  return unchecked < count ? `${number(count - unchecked)}/${number(count)}` : number(count);
}

const findingRow = (finding) =>
  html(
    "button",
    { class: `finding ${finding.urgency}`, "data-command": "openFinding", "data-id": finding.id, title: finding.text },
    html("span", {}, finding.title),
    html("small", {}, progress(finding)),
  );

export function drawFindings(findings) {
  list.replaceChildren(...findings.map(findingRow));
  const left = findings.filter((finding) => finding.is_due).length;
  byId("findings-left").textContent = left ? `gravest first, ${left} to check` : "nothing left to check";
}

export const markFinding = (id) => markCurrent(list, list.querySelector(`[data-id="${id}"]`));

export function drawEpisodes(finding, page) {
  const cards = page.episodes.map((episode, index) =>
    html(
      "button",
      { class: "card episode", "data-command": "member", "data-position": page.first + index },
      html(
        "span",
        {},
        html("strong", {}, clock(episode.start)),
        html("small", {}, isOneBeat(episode) ? "" : length(episode.stop - episode.start), episode.checked ? " ✓" : ""),
      ),
      waveform(episode.view, [episode.path]),
    ),
  );
  drawPage("finding", [finding.title], page, cards);
}
