// The scrolling strip. It holds about three screens of signal, whatever the recording's length.
import { look } from "./api.js";
import { calipers, drawCalipers, setLeg } from "./calipers.js";
import { byId, complain, fsHz, mmPerMv, mmPerSample, stepsPerMm, svg, totalSamples } from "./dom.js";
import { GAINS, fit } from "./gain.js";
import { BAND_MM, GRID_MM, drawPaper } from "./paper.js";

const PX_PER_MM = 96 / 25.4;
const SNAP = 0.1 * fsHz; // a click this near a beat selects it
const LEAD_IN = 0.25; // of the screen, before an episode too long for it
const frame = byId("strip");
const sheet = svg("g", {});
const names = svg("g", {});
const legs = svg("g", { class: "calipers" });
const extent = svg("rect", { class: "outline", y: GRID_MM - 0.8, height: 0.8 });
const cursor = svg("rect", { class: "cursor", y: -BAND_MM, height: BAND_MM + GRID_MM, rx: 1 });
frame.firstElementChild.append(svg("g", { transform: `scale(${PX_PER_MM}) translate(0 ${BAND_MM})` }, sheet, names, extent, legs));

let left = 0;
let held = { start: 0, stop: 0, beats: [], leads: [], traces: [] };
let fitted = null;
let outlined = null;
let gain = 0;
let selected = null;
let loading = Promise.resolve();

const toSamples = (px) => px / PX_PER_MM / mmPerSample;
const visible = () => toSamples(frame.clientWidth);
export const beatAt = (sample) => held.beats.find((beat) => beat.sample === sample);

function placeTraces() {
  const [first, last] = [left, left + visible()].map((sample) => Math.floor((sample - held.start) / fsHz));
  if (first < 0 || !(first < held.leads[0]?.highest.length)) return; // it is still on its way
  const inView = (values) => values.slice(first, last + 1);
  const reaches = held.leads.map((lead) => [Math.min(...inView(lead.lowest)), Math.max(...inView(lead.highest))]);
  fitted = fit(reaches, GAINS[gain], fitted);
  const scale = `scale(${1 / stepsPerMm} ${fitted.gain / stepsPerMm})`;
  held.traces.forEach((trace, lead) => trace.setAttribute("transform", `translate(0 ${fitted.levels[lead]}) ${scale}`));
  const nameAt = (lead) => Math.min(Math.max(fitted.levels[lead] - 6, 3.5), GRID_MM - 5);
  names.replaceChildren(...held.leads.map(({ name }, lead) => svg("text", { class: "lead-name", x: 1, y: nameAt(lead) }, name)));
  byId("gain").textContent = mmPerMv ? `${mmPerMv * fitted.gain} mm/mV` : `×${fitted.gain}`;
  byId("gain").classList.toggle("unusual", fitted.gain !== 1);
}

function place() {
  placeTraces();
  const right = left + visible();
  legs.replaceChildren(...drawCalipers(selected, left, right));
  const [from, to] = [outlined?.start, outlined?.stop].map((sample) => Math.min(Math.max(sample ?? 0, left), right));
  extent.setAttribute("x", (from - left) * mmPerSample);
  extent.setAttribute("width", (to - from) * mmPerSample);
  sheet.setAttribute("transform", `translate(${(held.start - left) * mmPerSample} 0)`);
  const width = beatAt(selected) && calipers.leg === null ? 8 : 0.4;
  cursor.setAttribute("width", selected === null ? 0 : width);
  cursor.setAttribute("x", (selected - held.start) * mmPerSample - width / 2);
  byId("in-view").style.left = `${(100 * left) / totalSamples}%`;
  byId("in-view").style.width = `${Math.min((100 * visible()) / totalSamples, 100)}%`;
}

async function load() {
  // Starting on a whole second keeps the grid still from one load to the next.
  const start = Math.round(Math.max(Math.floor((left - visible()) / fsHz), 0) * fsHz);
  const stop = Math.min(Math.ceil(left + 2 * visible()), totalSamples);
  const row = await look("strip", { start, stop });
  const traces = row.leads.map((lead) => svg("path", { class: "trace", d: lead.path }));
  held = { start, stop, beats: row.beats, leads: row.leads, traces };
  sheet.replaceChildren(...drawPaper(row, start, stop, traces), cursor);
  place();
}

function runsShort() {
  const spare = visible() / 3;
  return held.start > Math.max(left - spare, 0) || held.stop < Math.min(left + visible() + spare, totalSamples);
}

function scrollTo(sample, stale = false) {
  left = Math.max(Math.min(sample, totalSamples - visible()), 0);
  place();
  loading = loading.then(() => (stale || runsShort()) && load()).catch(complain);
  return loading;
}

export const scrollScreens = (screens) => scrollTo(left + 0.9 * screens * visible());

// Passes over a gain that would clip, and so would change nothing.
export function nextGain() {
  const shown = fitted.gain;
  for (let tries = GAINS.length; tries && fitted.gain === shown; tries--) {
    gain = (gain + 1) % GAINS.length;
    place();
  }
}

export function outline(episode) {
  outlined = episode;
}

// Shows an episode whole, or else how it began.
export function frameEpisode({ start, stop }, stale) {
  const spare = visible() - (stop - start);
  return scrollTo(start - (spare > 0.1 * visible() ? spare / 2 : LEAD_IN * visible()), stale);
}

// Puts the cursor on `sample`, and centres it unless it is well in view.
export function show(sample, stale = false) {
  selected = sample;
  const inView = sample === null || Math.abs(sample - left - visible() / 2) < 0.46 * visible();
  return scrollTo(inView ? left : sample - visible() / 2, stale);
}

export function listen(onPick, onMoveEdge) {
  let drag = null;
  const sampleAt = (event) =>
    Math.min(Math.max(Math.round(left + toSamples(event.clientX - frame.getBoundingClientRect().left)), 0), totalSamples - 1);
  frame.onpointerdown = (event) => {
    drag = { x: event.clientX, left, moved: false, handle: event.target.closest(".edge"), measures: event.shiftKey };
    if (drag.measures) setLeg((selected = sampleAt(event)));
    frame.setPointerCapture(event.pointerId);
  };
  frame.onpointermove = (event) => {
    if (!drag) return;
    drag.moved ||= Math.abs(event.clientX - drag.x) > 4;
    if (!drag.moved) return;
    if (drag.measures) {
      selected = sampleAt(event);
      place();
    } else if (drag.handle) drag.handle.setAttribute("transform", `translate(${(sampleAt(event) - held.start) * mmPerSample} 0)`);
    else scrollTo(drag.left - toSamples(event.clientX - drag.x));
  };
  frame.onpointercancel = () => {
    drag = null;
    scrollTo(left, true);
  };
  frame.onpointerup = (event) => {
    const sample = sampleAt(event);
    const near = calipers.leg === null && held.beats.find((beat) => Math.abs(beat.sample - sample) <= SNAP);
    if (drag && (drag.measures || !drag.moved)) onPick(near ? near.sample : sample);
    else if (drag?.handle) onMoveEdge(Number(drag.handle.dataset.edge), sample);
    drag = null;
  };
  frame.onwheel = (event) => {
    if (event.ctrlKey) return;
    event.preventDefault();
    scrollTo(left + toSamples(event.deltaX + event.deltaY));
  };
  const overview = byId("overview");
  overview.onpointerdown = overview.onpointermove = (event) => {
    const box = overview.getBoundingClientRect();
    if (event.buttons) scrollTo(((event.clientX - box.left) / box.width) * totalSamples - visible() / 2);
  };
  byId("overview-rhythms").onclick = (event) => {
    const box = overview.getBoundingClientRect();
    onPick(Math.min(Math.floor(((event.clientX - box.left) / box.width) * totalSamples), totalSamples - 1));
  };
  addEventListener("resize", () => scrollTo(left));
}
