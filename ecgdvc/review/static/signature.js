// The reviewer's comment, name and date, for the report.
import { byId } from "./dom.js";

const dialog = byId("signature");
const form = dialog.querySelector("form");

export function openSignature(saved) {
  const now = new Date();
  const today = new Date(now - 60_000 * now.getTimezoneOffset()).toISOString().slice(0, 10);
  // What was typed and not saved stays, so that a slip of Escape loses nothing.
  if (!form.dataset.typed) {
    for (const [name, value] of Object.entries(saved)) form.elements[name].value = value;
    form.elements.date.value ||= today;
  }
  dialog.showModal();
}

export function onSign(sign) {
  form.oninput = () => (form.dataset.typed = true);
  form.onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
  };
  form.onsubmit = (event) => {
    if (event.submitter?.value !== "cancel") sign(Object.fromEntries(new FormData(form)), () => delete form.dataset.typed);
  };
}
