// Accepting, relabelling and rejecting the open finding's episodes.
import { act } from "./api.js";
import { counted, say } from "./dom.js";
import { isOneBeat } from "./findings.js";
import { rhythmName } from "./rhythms.js";
import { current, episode, findingIndex, refreshFindings, selectFinding, setState } from "./selection.js";

export const NO_BEATS_MARKED = "No beats are marked there: until you add them, it is left out of counts, rates and pauses.";

// The finding of each decision, by its number among the edits, for Undo to go back to.
export const decidedIn = new Map();

// Goes on in the same finding, or to the next one that has something left to check.
async function advance(id, index, from) {
  await refreshFindings();
  const first = findingIndex(id) >= 0 ? findingIndex(id) : index;
  const next = [...current.findings.slice(first), ...current.findings].find((finding) => finding.is_due || (finding.id === id && finding.unchecked));
  if (next) await selectFinding(findingIndex(next.id), { from: next.id === id ? from : 0 }, true);
  else await selectFinding(first, { near: from }, true);
  return next ? "" : " Nothing is left to check: press P for the report.";
}

// The scope `all` means every episode of the finding that is not yet checked.
export async function decide(decision, scope, values = {}) {
  if (!episode()) throw new Error("open a finding first: press I");
  const [{ id, label }, index, { start, stop }] = [current.finding, findingIndex(), episode()];
  const answer = await act("decide", { finding: id, decision, ...values, ...(scope === "all" ? {} : { start }) });
  setState(answer.state);
  decidedIn.set(answer.state.edits, id);
  const verb = { accept: "accepted", relabel: "relabelled", reject: "rejected" }[decision];
  const names = answer.now.map((name) => (label ? name : rhythmName(name))).join(", ");
  const warning = answer.unmarked ? ` ${NO_BEATS_MARKED}` : "";
  const ending = await advance(id, index, stop);
  say(`${verb} ${counted(answer.episodes, isOneBeat({ start, stop }) ? "beat" : "episode")}${names && `. Now: ${names}`}.${warning}${ending}`);
}
