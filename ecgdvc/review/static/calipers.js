// Calipers: one leg stays where it was set, and the other is the cursor.
import { byId, fsHz, length, mmPerSample, number, svg } from "./dom.js";
import { GRID_MM } from "./paper.js";

const LONGEST_INTERVAL = 10 * fsHz;
const MARCHES_FROM = 0.15 * fsHz;
export const calipers = { leg: null };

export function setLeg(sample) {
  calipers.leg = sample;
  byId("calipers").ariaPressed = sample !== null;
}

export function reading(cursor) {
  const samples = Math.abs(cursor - calipers.leg);
  if (samples > LONGEST_INTERVAL) return length(samples);
  const rate = samples >= MARCHES_FROM ? `, ${Math.round((60 * fsHz) / samples)} bpm` : "";
  return `${number(Math.round((1000 * samples) / fsHz))} ms${rate}`;
}

// In millimetres from `left`. Ticks repeat the interval, to show whether waves march on through it.
export function drawCalipers(cursor, left, right) {
  if (calipers.leg === null) return [];
  const across = (sample) => (Math.min(Math.max(sample, left - fsHz), right + fsHz) - left) * mmPerSample;
  const [from, to, step] = [across(calipers.leg), across(cursor), Math.abs(cursor - calipers.leg)];
  let ticks = "";
  if (step >= MARCHES_FROM) {
    for (let at = cursor - step * Math.floor((cursor - left) / step); at < right; at += step) {
      ticks += `M${across(at)} 0V${GRID_MM}`;
    }
  }
  const middle = Math.min(Math.max((from + to) / 2, 16), across(right) - 16);
  return [
    svg("path", { class: "ticks", d: ticks }),
    svg("path", { d: `M${from} 0V${GRID_MM}M${to} 0V${GRID_MM}M${from} 5.5H${to}` }),
    svg("text", { x: middle, y: 4.2 }, reading(cursor)),
  ];
}
