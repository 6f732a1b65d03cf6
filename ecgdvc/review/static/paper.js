// Draws a stretch of ECG paper, in millimetres from its first sample.
import { SOURCE_MARKS, clock, fsHz, mmPerSample, shortNames, svg } from "./dom.js";

export const BAND_MM = 14; // above the grid, for rhythms and labels
const RHYTHM_MM = 4.6;
const NAME_EVERY_MM = 75;
export const GRID_MM = 60;

function beatLabel(beat) {
  return svg(
    "g",
    { class: `beat ${beat.label}`, transform: `translate(${beat.x} -3.2)`, "data-sample": beat.sample },
    svg("rect", { x: -2.1, y: -2.1, width: 4.2, height: 4.2, rx: 0.8 }),
    svg("text", { y: 1.15 }, beat.label),
    svg("text", { class: "source", y: -3 }, SOURCE_MARKS[beat.source]),
  );
}

// A bar that repeats its name, so that one is always in view.
function rhythmBar({ rhythm, kind, across: [left, right] }) {
  const name = shortNames[kind ?? rhythm];
  const bar = svg("g", { class: `rhythm ${rhythm} ${kind ?? ""}` }, svg("rect", { x: left, width: right - left, y: -BAND_MM, height: RHYTHM_MM }));
  for (let x = left + 2; x + 1.6 * name.length < right; x += NAME_EVERY_MM) {
    bar.append(svg("text", { x, y: 3.3 - BAND_MM }, name));
  }
  return bar;
}

function handle(sample, start) {
  return svg(
    "g",
    { class: "edge", "data-edge": sample, transform: `translate(${(sample - start) * mmPerSample} 0)` },
    svg("path", { d: `M0 ${-BAND_MM}V${GRID_MM}` }),
    svg("rect", { x: -1, width: 2, y: -BAND_MM, height: RHYTHM_MM + 1, rx: 0.6 }),
  );
}

export function drawPaper(row, start, stop, traces) {
  const width = (stop - start) * mmPerSample;
  const parts = [
    svg("rect", { class: "sheet", width, height: GRID_MM }),
    svg("rect", { fill: "url(#grid)", width, height: GRID_MM }),
    ...row.unreadable.map(([x, end]) => svg("rect", { class: "lost", x, width: end - x, height: GRID_MM })),
    ...row.intervals.filter(({ ms }) => ms > 400).map(({ x, ms }) => svg("text", { class: "interval", x, y: -2.4 }, ms)),
    ...row.beats.map(beatLabel),
    ...row.blocked_p_waves.map((x) => svg("path", { class: "blocked-p", d: `M${x} 3.4l-1.1-2.6h2.2z` })),
    ...row.rhythms.map(rhythmBar),
    ...row.rhythms.filter((span) => span.start > start).map((span) => handle(span.start, start)),
  ];
  parts.push(svg("svg", { width, height: GRID_MM }, ...traces));
  for (let second = 2 * Math.ceil(start / fsHz / 2); second * fsHz < stop; second += 2) {
    const x = (second * fsHz - start) * mmPerSample + 0.6;
    parts.push(svg("text", { class: "lead-name time", x, y: GRID_MM - 1 }, clock(second * fsHz)));
  }
  return parts;
}
