// The keyed table by hand: cloned rows, one listener, and each click does just its own DOM calls.

const WORDS = [
  "quiet brisk narrow ancient gentle hollow bold tiny distant plain lucky tidy",
  "amber teal grey crimson olive ivory blue violet green ochre black coral",
  "kettle bridge lantern otter ladder meadow anchor pencil barn drum sail fern",
].map((words) => words.split(" "));

const body = document.createElement("tbody");
const template = document.createElement("tr");
template.innerHTML = "<td> </td><td><a> </a></td><td><a></a></td><td></td>";

/** @type {{ element: HTMLElement, label: Text }[]} */
let rows = [];
/** @type {HTMLElement | undefined} */
let selected;
let lastId = 0;

/** @param {number} count */
function append(count) {
  for (let i = 0; i < count; i++) {
    const element = /** @type {HTMLElement} */ (template.cloneNode(true));
    const label = /** @type {Text} */ (element.firstChild?.nextSibling?.firstChild?.firstChild);
    /** @type {Text} */ (element.firstChild?.firstChild).data = String(++lastId);
    label.data = WORDS.map((words) => words[Math.floor(Math.random() * words.length)]).join(" ");
    rows.push({ element, label });
    body.appendChild(element);
  }
}

function clear() {
  body.textContent = "";
  rows = [];
}

function update() {
  for (let index = 0; index < rows.length; index += 10) rows[index].label.data += " !!!";
}

function swap() {
  if (rows.length < 999) return;
  const [a, b] = [rows[1], rows[998]];
  const afterB = b.element.nextSibling;
  body.insertBefore(b.element, a.element);
  body.insertBefore(a.element, afterB);
  [rows[1], rows[998]] = [b, a];
}

body.addEventListener("click", ({ target }) => {
  const cell = /** @type {Element} */ (target).closest("a")?.closest("td");
  const element = cell?.parentElement;
  if (!element) return;
  if (cell.cellIndex === 1) {
    selected?.classList.remove("danger");
    (selected = element).classList.add("danger");
  } else {
    rows.splice(rows.findIndex((row) => row.element === element), 1);
    element.remove();
  }
});

/** @type {[string, string, () => void][]} */
const buttons = [
  ["run", "Create 1,000 rows", () => (clear(), append(1000))],
  ["runlots", "Create 10,000 rows", () => (clear(), append(10_000))],
  ["add", "Append 1,000 rows", () => append(1000)],
  ["update", "Update every 10th row", update],
  ["clear", "Clear", clear],
  ["swaprows", "Swap rows", swap],
];
for (const [id, textContent, onclick] of buttons) {
  document.body.append(Object.assign(document.createElement("button"), { id, textContent, onclick }));
}
document.body.appendChild(document.createElement("table")).append(body);
