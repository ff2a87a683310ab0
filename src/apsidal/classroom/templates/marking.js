// A page opened from disk cannot write to the CSV. So each edit is kept as a change (the old value
// and the new) in the browser's storage, and "Save marks" downloads the changes for the command.
// Each has a storage key of its own, so that two tabs cannot overwrite each other's work.

/* global preview -- from maths.js */

const { sheet, name } = document.body.dataset;
const PREFIX = `apsidal:${sheet}:`;
const taken = new Set(document.body.dataset.taken.split(" "));
const sections = [...document.querySelectorAll("section")];
const tabs = [...document.querySelectorAll("nav button")];
const changes = new Map();
let remembered = true;

const keyOf = (change) => JSON.stringify([change.student, change.question, change.kind]);
const fields = new Map(
  [...document.querySelectorAll("[data-kind]")].map((input) => {
    const article = input.closest("article");
    const { question, points } = input.closest("section").dataset;
    const { student, digest } = article.dataset;
    const field = { input, article, student, question, digest, kind: input.dataset.kind, points };
    return [keyOf(field), field];
  }),
);
const marks = [...fields.values()].filter(({ kind }) => kind === "mark");

/** The changes that the CSV lacks, oldest first. */
const pending = () =>
  [...changes.values()].filter(({ id }) => !taken.has(id)).sort((a, b) => (a.id < b.id ? -1 : 1));
const unsaved = () => pending().filter((change) => !change.saved);

function remember(change) {
  changes.set(change.id, change);
  try {
    localStorage.setItem(PREFIX + change.id, JSON.stringify(change));
  } catch {
    remembered = false;
  }
}

/** Show the CSV's values with the changes on top, those of other tabs included. */
function recall() {
  try {
    for (const key of Object.keys(localStorage).filter((key) => key.startsWith(PREFIX))) {
      const change = JSON.parse(localStorage.getItem(key));
      if (remembered || !changes.has(change.id)) changes.set(change.id, change);
    }
  } catch {
    remembered = false;
  }
  const latest = new Map(pending().map((change) => [keyOf(change), change]));
  for (const [key, field] of fields) {
    field.last = latest.get(key);
    field.value = field.last?.new ?? field.input.defaultValue;
    if (field.input.validity.valid && field.input.value.trim() !== field.value) {
      field.input.value = field.value;
    }
  }
  report();
}

function record(field, value) {
  const { student, question, kind, digest, last } = field;
  // A change that has been downloaded may be in the CSV already, so it is never altered.
  const time = Math.max(Date.now(), parseInt(last?.id ?? 0) + 1);
  const id = `${time}-${Math.random().toString(36).slice(2, 10)}`;
  const change = last && !last.saved ? last : { id, student, question, kind, old: field.value };
  field.last = { ...change, new: value, digest };
  field.value = value;
  remember(field.last);
}

function edit(field) {
  const { input, kind, points, article } = field;
  let value = input.value.trim();
  if (kind === "mark") {
    const mark = Number(value.replace(",", "."));
    const valid = value === "" || (/^(\d+[.,]?\d*|[.,]\d+)$/.test(value) && mark <= points);
    // On the way to typing "10" for a question out of 4, the "1" must not become the mark.
    const before = field.before ?? field.value;
    const stands = before === "" ? "It is unmarked." : `The mark is still ${before}.`;
    input.setCustomValidity(valid ? "" : `Give a number from 0 to ${points}. ${stands}`);
    const warning = article.querySelector(".invalid");
    warning.textContent = input.validationMessage;
    warning.hidden = valid;
    value = valid ? value && String(Number(mark.toFixed(4))) : before;
  }
  if (value !== field.value) record(field, value);
  report();
}

/** Whether a mark, or the comment beside it, was given to work that has changed since. */
function isStale(mark) {
  const comment = fields.get(keyOf({ ...mark, kind: "comment" }));
  if (mark.value === "" && comment.value === "") return false;
  if (mark.last) return mark.last.digest !== mark.digest;
  const oldComment = Boolean(comment.last?.new) && comment.last.digest !== mark.digest;
  return oldComment || "recheck" in mark.article.dataset;
}

function report() {
  const left = new Map(sections.map((section) => [section.dataset.question, 0]));
  for (const field of fields.values()) {
    const { kind, article, question, value, input } = field;
    if (kind === "comment") {
      preview(article.querySelector(".preview"), value);
      continue;
    }
    article.querySelector(".unearned")?.toggleAttribute("hidden", !(Number(value) > 0));
    const stale = isStale(field);
    article.querySelector(".recheck").hidden = !stale;
    if (stale || value === "" || !input.validity.valid) left.set(question, left.get(question) + 1);
  }
  [...left.values()].forEach((count, k) => {
    tabs[k].firstElementChild.textContent = count ? `(${count} to mark)` : "✓";
  });
  const status = document.getElementById("status");
  const count = unsaved().length;
  const open = [...left.values()].reduce((sum, each) => sum + each, 0);
  status.className = count || !remembered ? "alert" : "soft";
  if (count) status.textContent = `Changes to save: ${count}.`;
  else if (pending().length) status.textContent = "Saved. Now run the command, and reload.";
  else if (open) status.textContent = "Nothing to save.";
  else status.textContent = "The CSV has every mark.";
  if (open) status.textContent += ` Answers still to mark: ${open}.`;
  if (!remembered) status.textContent += " This browser remembers nothing: save before you leave.";
}

function save() {
  recall();
  for (const change of unsaved()) remember({ ...change, saved: true });
  const text = JSON.stringify({ format_version: 1, sheet, changes: [...changes.values()] });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  link.download = `${name}.marks-${sheet.slice(0, 8)}.json`;
  link.click();
  recall();
}

function show(chosen) {
  sections.forEach((section, k) => {
    section.hidden = k !== chosen;
    tabs[k].setAttribute("aria-current", k === chosen);
  });
  window.scrollTo(0, 0);
}

/** Go to this question's next answer that is not blank or, after its last, to the next open mark. */
function moveOn(from) {
  const later = marks.slice(marks.indexOf(from) + 1);
  const answered = ({ question, article }) =>
    question === from.question && !("blank" in article.dataset);
  const next = later.find(answered) ?? later.find(({ value }) => value === "");
  if (!next) return;
  if (next.question !== from.question) show(sections.indexOf(next.input.closest("section")));
  next.input.focus();
  next.input.select();
}

for (const field of fields.values()) {
  field.input.addEventListener("input", () => edit(field));
  if (field.kind !== "mark") continue;
  field.input.addEventListener("focus", () => (field.before = field.value));
  field.input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !field.input.validity.valid) return;
    moveOn(field);
  });
  field.article.querySelector(".recheck button").addEventListener("click", () => {
    record(field, field.value);
    report();
  });
}
tabs.forEach((tab, k) => tab.addEventListener("click", () => show(k)));
document.getElementById("save").addEventListener("click", save);
window.addEventListener("storage", recall);
window.addEventListener("keydown", (event) => {
  if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault(); // the browser's own "Save page" would keep no marks
  save();
});
window.addEventListener("beforeunload", (event) => {
  if (unsaved().length) event.preventDefault();
});
recall();
// Begin where the marking stopped.
const written = marks.filter(({ input }) => input.closest("[data-written]"));
const needsWork = (mark) => mark.value === "" || isStale(mark);
const first = written.find(needsWork) ?? marks.find(needsWork) ?? written[0] ?? marks[0];
show(sections.indexOf(first.input.closest("section")));
