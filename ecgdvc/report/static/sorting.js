// A click on a heading sorts the recordings by it. Empty cells stay last either way.
addEventListener("click", (event) => {
  const button = event.target.closest("[data-sort]");
  if (!button) return;
  const heading = button.parentElement;
  const body = heading.closest("table").tBodies[0];
  const isText = button.dataset.sort === "text";
  const falls = heading.ariaSort ? heading.ariaSort === "ascending" : !isText;
  const compare = isText ? new Intl.Collator(undefined, { numeric: true }).compare : (a, b) => a - b;
  const keyed = Array.from(body.rows, (row) => [row.cells[heading.cellIndex].dataset.key, row]);
  keyed.sort(([a], [b]) => !a - !b || (falls ? compare(b, a) : compare(a, b)));
  body.replaceChildren(...keyed.map(([, row]) => row));
  for (const other of heading.parentElement.cells) other.ariaSort = null;
  heading.ariaSort = falls ? "descending" : "ascending";
});
