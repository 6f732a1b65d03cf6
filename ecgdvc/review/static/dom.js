// Small helpers for building the page. Text is only ever set as text.
const settings = document.body.dataset;
export const fsHz = Number(settings.fsHz);
export const totalSamples = Number(settings.samples);
export const mmPerSample = Number(settings.mmPerS) / fsHz;
export const stepsPerMm = Number(settings.stepsPerMm);
export const mmPerMv = Number(settings.mmPerMv); // NaN where the file gives no units
export const shortNames = JSON.parse(settings.shortNames);
export const SOURCE_MARKS = { model: "", adapted: "↻", reviewer: "✓" };

export const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const chip = (label) => html("span", { class: `chip ${label}` }, label);
export const number = (value) => value.toLocaleString("en");
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const sureness = (doubt) => `${Math.floor(100 * (1 - doubt))}% sure`;

// The time of day where that is known, with the day's number from the second day on.
export function clock(sample) {
  const summerTime = sample / fsHz >= Number(settings.clockChangeS) ? Number(settings.clockShiftS) : 0;
  const seconds = Math.floor(sample / fsHz + Number(settings.sinceMidnightS ?? 0) + summerTime + 1e-6);
  const two = (value) => String(Math.floor(value) % 60).padStart(2, "0");
  const hours = Math.floor(seconds / 3600);
  if (settings.sinceMidnightS) {
    const day = hours >= 24 ? `day ${Math.floor(hours / 24) + 1} ` : "";
    return `${day}${two(hours % 24)}:${two(seconds / 60)}:${two(seconds)}`;
  }
  return `${hours ? `${hours}:${two(seconds / 60)}` : Math.floor(seconds / 60)}:${two(seconds)}`;
}

export function length(samples) {
  const seconds = samples / fsHz;
  const [size, unit] = seconds < 120 ? [1, "s"] : seconds < 7200 ? [60, "min"] : [3600, "h"];
  return `${(seconds / size).toFixed(1)} ${unit}`;
}

export function waveform(view, paths) {
  const lines = paths.map((d) => svg("path", { class: "line", d }));
  return svg("svg", { viewBox: view, preserveAspectRatio: "none", "aria-hidden": true }, ...lines);
}

export function say(text, failed = false) {
  byId("status").textContent = text[0].toUpperCase() + text.slice(1);
  byId("status").classList.toggle("failed", failed);
}

export const complain = (error) => say(`${error.message}.`, true);

// Marks one child of a scrolling list, and brings it into view without moving the page.
export function markCurrent(list, current) {
  for (const child of list.children) child.setAttribute("aria-current", child === current);
  if (!current) return;
  const lowest = current.offsetTop + current.offsetHeight - list.clientHeight;
  list.scrollTop = Math.min(Math.max(list.scrollTop, lowest), current.offsetTop);
}
