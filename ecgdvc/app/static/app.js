// Sends dropped files, follows their analysis, and shows the results.
const token = new URLSearchParams(location.search).get("token");
const byId = (id) => document.getElementById(id);
const address = (name, query = {}) => `/api/${name}?${new URLSearchParams({ ...query, token })}`;
const STOPPED = "ecgdvc has stopped. Your results are safe: run ecgdvc app again.";
const BUSY_MS = 300, IDLE_MS = 3000, REDRAW_MS = 2000;

let awaited = ""; // the drop whose end is to be announced
let sending = Promise.resolve();
let uploads = 0;
let shown = { revision: -1, at: 0 };
let timer;

async function request(name, { query, body } = {}) {
  const options = body && { method: "POST", body: JSON.stringify(body) };
  const response = await fetch(address(name, query), options).catch(() => null);
  if (!response || response.status === 403) throw new Error(STOPPED);
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

function say(text, share = null) {
  if (byId("status").textContent !== text) byId("status").textContent = text;
  byId("progress").hidden = share === null;
  if (share) byId("progress").value = share;
  else byId("progress").removeAttribute("value");
}

function complain({ message }) {
  if ([...byId("errors").children].some((line) => line.textContent === message)) return;
  byId("errors").append(Object.assign(document.createElement("p"), { textContent: message }));
}

// Unlike fetch, this reports progress. The browser reads the file from disk as it sends it.
function upload(drop, file) {
  return new Promise((resolve, reject) => {
    const sender = new XMLHttpRequest();
    sender.open("POST", address("upload", { drop, file: file.name }));
    sender.responseType = "json";
    sender.upload.onprogress = ({ loaded, total }) => say(`Copying ${file.name}`, loaded / total);
    sender.onload = () => (sender.status === 200 ? resolve() : reject(new Error(sender.response?.error ?? STOPPED)));
    sender.onerror = () => reject(new Error(`${file.name}: it could not be copied. If it is a folder, give the files in it.`));
    sender.send(file);
  });
}

async function send(files) {
  const { drop } = await request("begin", { body: {} });
  for (const file of files) {
    say(`Copying ${file.name}`, 0);
    await request("check", { body: { file: file.name, size: file.size } })
      .then(() => upload(drop, file))
      .catch(complain);
  }
  await request("finish", { body: { drop } });
  awaited = drop;
}

function take(files) {
  if (!files.length) return;
  if (uploads++ === 0) byId("errors").replaceChildren();
  sending = sending.then(() => send(files)).catch(complain).then(() => {
    uploads--;
    say("");
    follow();
  });
}

// A form that is still wanted stays in place, with whatever has been typed into it.
function showQuestions(forms) {
  for (const form of [...byId("questions").children]) if (!(form.id in forms)) form.remove();
  for (const [id, html] of Object.entries(forms)) {
    if (byId(id)) continue;
    byId("questions").insertAdjacentHTML("beforeend", html);
    const form = Object.assign(byId("questions").lastElementChild, { id });
    const zone = form.querySelector("[list=zones]");
    if (zone) zone.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
  }
}

async function redraw(revision) {
  const { overview, questions } = await request("results");
  shown = { revision, at: Date.now() };
  byId("overview").innerHTML = overview;
  byId("delete-all").hidden = !overview;
  showQuestions(questions);
}

function announce({ read, errors, asks, report }) {
  awaited = "";
  errors.slice(0, 5).forEach((message) => complain({ message }));
  if (report && !byId("errors").children.length) return location.assign(report);
  const counts = `${read.toLocaleString()} analysed${errors.length ? `, ${errors.length} not read` : ""}.`;
  say(asks ? `${read ? counts : ""} Please answer below.` : counts);
  if (asks) byId("questions").querySelector("input")?.focus();
}

async function follow() {
  let progress;
  try {
    const drop = awaited;
    const status = await request("status", { query: { drop } });
    progress = status.progress;
    const isDue = !progress || status.done || Date.now() - shown.at > REDRAW_MS;
    if (status.revision !== shown.revision && isDue) await redraw(status.revision);
    if (uploads) progress = true;
    else if (status.done && drop === awaited) announce(status.done);
    else if (progress) {
      const behind = progress.behind ? `, then ${progress.behind.toLocaleString()} more` : "";
      say(`Analysing ${progress.file || "the files"}${behind}`, progress.share);
    } else if (!byId("progress").hidden) say("");
  } catch (error) {
    say("");
    return complain(error);
  }
  clearTimeout(timer);
  timer = setTimeout(follow, progress ? BUSY_MS : IDLE_MS);
}

async function remove(question, name, body, done) {
  if (!confirm(`${question} This cannot be undone. Your own files stay.`)) return;
  try {
    await request(name, { body });
    await follow();
    say(done);
    byId("choose").focus({ preventScroll: true });
  } catch (error) {
    complain(error);
  }
}

byId("choose").onclick = () => byId("files").click();
byId("files").onchange = ({ target }) => {
  take([...target.files]);
  target.value = "";
};
for (const name of ["dragover", "dragleave", "drop"]) {
  addEventListener(name, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", name === "dragover");
    if (name === "drop") take([...event.dataTransfer.files]);
  });
}
byId("delete-all").onclick = () => remove("Delete every result, review and copy?", "delete_all", {}, "Everything is deleted.");
addEventListener("click", ({ target }) => {
  const { delete: key, name } = target.dataset;
  if (key) remove(`Delete ${name}, with its results and any review?`, "delete", { key }, `${name} is deleted.`);
});
addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = event.target;
  try {
    const body = { key: form.dataset.key, values: new FormData(form).getAll("value") };
    awaited = (await request("answer", { body })).drop;
    form.remove();
    byId("errors").replaceChildren();
    follow();
  } catch (error) {
    form.querySelector(".error").textContent = error.message;
  }
});
addEventListener("beforeunload", (event) => uploads && event.preventDefault());
addEventListener("pageshow", follow);
