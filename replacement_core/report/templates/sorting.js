// The buttons are made here, so that a reader who runs no scripts sees a plain table.
const byName = new Intl.Collator(undefined, { numeric: true }).compare;
const keyOf = (cell) => Number(cell.dataset.key.replace("inf", "Infinity"));

function compare(one, other, sign) {
  if (one.dataset.key === undefined) return sign * byName(one.textContent, other.textContent);
  const [a, b] = [keyOf(one), keyOf(other)];
  return isNaN(a) - isNaN(b) || sign * ((a > b) - (a < b)); // empty cells come last either way
}

for (const table of document.querySelectorAll("table.sortable")) {
  const [body] = table.tBodies;
  const headers = [...table.tHead.rows[0].cells];
  headers.forEach((header, column) => {
    const button = document.createElement("button");
    button.append(...header.childNodes);
    header.append(button);
    header.addEventListener("click", () => {
      const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headers.forEach((each) => each.removeAttribute("aria-sort"));
      header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      body.append(...[...body.rows].sort((a, b) => compare(a.cells[column], b.cells[column], sign)));
    });
  });
}
