"use strict";
const table = document.getElementById("index");
const body = table.tBodies[0];
const collator = new Intl.Collator("en", { numeric: true });

// A click on a heading sorts by it, and a second reverses. Blanks come last.
for (const button of table.tHead.querySelectorAll("button")) {
  const heading = button.parentElement;
  const compare = heading.classList.contains("number") ? (a, b) => a - b : collator.compare;
  button.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    table.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const keyed = Array.from(body.rows, (row) => {
      const cell = row.cells[heading.cellIndex];
      return { row, key: cell.dataset.key ?? cell.textContent };
    });
    keyed.sort((a, b) => (a.key === "") - (b.key === "") || sign * compare(a.key, b.key));
    body.replaceChildren();
    keyed.forEach(({ row }) => body.append(row));
  });
}

// The filter keeps the rows whose names and verdict have every word. The
// summaries are not searched: one for a walk also speaks of mean reversion.
document.getElementById("filter")?.addEventListener("input", (event) => {
  const words = event.target.value.toLowerCase().split(/\s+/);
  let shown = 0;
  for (const row of body.rows) {
    const text = Array.from(row.querySelectorAll(".name, summary"), (part) => part.textContent).join(" ").toLowerCase();
    row.hidden = !words.every((word) => text.includes(word));
    shown += row.hidden ? 0 : 1;
  }
  document.getElementById("shown").value = `${shown} of ${body.rows.length}`;
});
