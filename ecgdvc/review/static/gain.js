// The gain and the baselines at which every trace in view stays on the paper.
import { GRID_MM } from "./paper.js";

const ROOM_MM = GRID_MM - 2;
export const GAINS = [1, 2, 4, 0.5];

const sum = (values) => values.reduce((total, value) => total + value, 0);

// `reaches` holds each lead's lowest and highest point at a gain of 1, in millimetres.
export function fit(reaches, wanted, previous) {
  const swings = reaches.map(([lowest, highest]) => highest - lowest);
  // Leads may cross one another only when the reviewer has asked to see them larger.
  const needed = (gain) => gain * (wanted > 1 ? Math.max(...swings) : sum(swings));
  let gain = wanted;
  while (needed(gain) > ROOM_MM) gain /= 2;

  const tops = (levels) => levels.map((level, lead) => level - gain * reaches[lead][1]);
  const stillFits = (levels) =>
    tops(levels).every((top, lead, all) => top >= 0 && top + gain * swings[lead] <= (all[lead + 1] ?? GRID_MM));
  if (previous?.gain === gain && stillFits(previous.levels)) return previous; // so that scrolling is steady

  const gap = (GRID_MM - gain * sum(swings)) / swings.length;
  const levels = reaches.map(([, highest], lead) => {
    const top = (lead + 0.5) * gap + gain * sum(swings.slice(0, lead));
    return Math.min(Math.max(top, 1), GRID_MM - 1 - gain * swings[lead]) + gain * highest;
  });
  return { gain, levels };
}
