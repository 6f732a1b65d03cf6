// The rhythm of the span at the cursor, and every rhythm along the time line.
import { look } from "./api.js";
import { byId, clock, length, svg } from "./dom.js";

const picker = byId("rhythm");
export const rhythmName = (rhythmOrKind) => picker.querySelector(`[value=${rhythmOrKind}]`).textContent;

export const rhythmOfKey = (key) => [...picker.options].find((option) => option.dataset.key === key)?.dataset;

const bars = (name, d) => svg("path", { class: `bars ${name}`, d }, svg("title", {}, rhythmName(name)));

export function drawRhythms(paths, completeBlock) {
  const lanes = Object.entries(paths).map(([rhythm, d]) => bars(rhythm, d));
  if (completeBlock) lanes.push(bars("complete", completeBlock));
  byId("overview-rhythms").replaceChildren(...lanes);
}

export async function showSpan(sample) {
  const span = await look("span", { sample });
  picker.value = span.kind ?? span.rhythm;
  picker.className = `${span.rhythm} ${span.kind ?? ""}`;
  const source = span.reviewed ? "set by you" : `the model is ${Math.floor(100 * span.confidence)}% sure`;
  byId("span").textContent = `${clock(span.start)} to ${clock(span.stop)}, ${length(span.stop - span.start)}, ${source}`;
  return span;
}

export function onRelabel(relabel) {
  for (const list of [picker, byId("rhythm-of-all")]) {
    list.onchange = () => {
      relabel({ ...list.selectedOptions[0].dataset, scope: list === picker ? "span" : "all" });
      if (list !== picker) list.selectedIndex = 0;
      list.blur(); // so that the next key is a command again
    };
  }
}
