// Draws the table beside the map from the JSON in `data-user-table`. Dash components for its cells
// would slow every reply. Labels are set as text, never as markup.
import { isOnAMap, keysOf } from "./lighting.mjs";
import { headingAfter, scrollToShow, turnsHeadings } from "./table-layout.mjs";

/**
 * @typedef {{text: string, keys: string[], supplementary: boolean, letter?: string}} Heading
 * @typedef {object} Drawing
 * @property {string} title
 * @property {[string, string]} variables Empty where a variable has no name.
 * @property {Heading[]} rows
 * @property {Heading[]} columns
 * @property {[string, number][]} [breakdowns] Names over the columns, and how many each spans.
 * @property {string[]} margins The names of the last rows, if there are any.
 * @property {string} lastColumn Likewise.
 * @property {number[][][]} [lower] For each cell, the columns that are significantly lower.
 * @property {string[][]} texts With the margins.
 * @property {string[][] | null} earlier Likewise, where the table shows a change.
 * @property {number[][]} shades
 * @property {[number, number][]} marked
 * @property {string[][]} [observed]
 * @property {string[][]} [expected]
 * @property {string[]} picked
 * @property {string[]} found The points that the finding names.
 * @property {Settings | null} pinned Keeps this table on show when one of its points is picked.
 */

const ca = window.caExplorer;
const LETTER_PIXELS = 7.5;
const ROW_HEADING_PIXELS = 130;
/** @type {WeakMap<Element, {source: string, drawing: Drawing}>} */
const drawn = new WeakMap();

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 */
const add = (parent, tag, properties) =>
  Object.assign(parent.appendChild(document.createElement(tag)), properties);

/** @param {Heading} heading @param {Drawing} drawing */
const isPicked = ({ keys }, { picked }) => keys.some((key) => picked.includes(key));

/**
 * @param {HTMLTableRowElement} line
 * @param {"row" | "col"} scope
 * @param {Heading} heading
 * @param {Drawing} drawing
 */
function addHeading(line, scope, heading, drawing) {
  const cell = add(line, "th", { scope, className: heading.supplementary ? "supplementary" : "" });
  cell.dataset.lights = JSON.stringify(heading.keys);
  const button = add(cell, "button", { type: "button", tabIndex: -1, title: heading.text });
  button.setAttribute("aria-pressed", String(isPicked(heading, drawing)));
  add(button, "span", { textContent: heading.text });
  if (!heading.letter) return;
  const letter = add(cell, "b", { className: "letter" });
  add(letter, "span", { className: "unseen", textContent: ", column " });
  letter.append(heading.letter);
}

/**
 * The eye gets the letters, and a screen reader the names that they stand for.
 * @param {HTMLTableCellElement} cell
 * @param {Heading[]} lower
 */
function addLetters(cell, lower) {
  const letters = lower.map(({ letter }) => letter).join(" ");
  add(cell, "b", { className: "letters", textContent: letters }).setAttribute(
    "aria-hidden",
    "true",
  );
  if (!lower.length) return;
  const names = lower.map(({ text }) => text).join("; ");
  add(cell, "span", { className: "unseen", textContent: `, higher than ${names}` });
  cell.title += `\nSignificantly higher than ${names}`;
  cell.classList.add("higher");
}

/** @param {HTMLTableElement} table @param {Drawing} drawing */
function addHead(table, drawing) {
  const { columns, lastColumn, variables } = drawing;
  if (drawing.breakdowns?.length) {
    const above = Object.assign(table.createTHead().insertRow(), { className: "breakdowns" });
    add(above, "td");
    for (const [textContent, colSpan] of drawing.breakdowns)
      add(above, "th", { scope: "col", textContent, colSpan });
  }
  const line = table.createTHead().insertRow();
  const corner = add(line, "td", { className: "corner" });
  for (const [way, name] of [...variables.entries()].reverse())
    if (name) add(corner, "span", { textContent: name, title: name, className: `way-${way}` });
  for (const heading of columns) addHeading(line, "col", heading, drawing);
  if (lastColumn) add(line, "th", { scope: "col", textContent: lastColumn, className: "margin" });
}

/** @param {Drawing} drawing @param {number} i @param {number} j */
function tipOf({ rows, columns, observed, expected }, i, j) {
  const name = `${rows[i].text} × ${columns[j].text}`;
  if (!observed?.[i][j] || !expected?.[i][j]) return name;
  return `${name}\n${observed[i][j]}, where ${expected[i][j]} would be expected`;
}

/** @param {HTMLTableElement} table @param {Drawing} drawing */
function addLines(table, drawing) {
  const { rows, columns, earlier } = drawing;
  const marked = new Set(drawing.marked.map(String));
  const pickedColumns = columns.map((heading) => isPicked(heading, drawing));
  const body = table.createTBody();
  for (const [i, texts] of drawing.texts.entries()) {
    const line = (rows[i] ? body : table.createTFoot()).insertRow();
    if (rows[i]) addHeading(line, "row", rows[i], drawing);
    else add(line, "th", { scope: "row", textContent: drawing.margins[i - rows.length] });
    const isRowPicked = rows[i] && isPicked(rows[i], drawing);
    for (const [j, text] of texts.entries()) {
      const cell = add(line, "td", { textContent: text || (rows[i] || columns[j] ? "–" : "") });
      cell.dataset.lights = JSON.stringify([...(rows[i]?.keys ?? []), ...(columns[j]?.keys ?? [])]);
      if (earlier) add(cell, "small", { textContent: `was ${earlier[i][j] || "–"}` });
      if (isRowPicked) cell.classList.add("in-picked-row");
      if (pickedColumns[j]) cell.classList.add("in-picked-column");
      if (!columns[j]) cell.classList.add("margin");
      if (!rows[i] || !columns[j]) continue;
      cell.dataset.shade = String(drawing.shades[i][j]);
      cell.title = tipOf(drawing, i, j);
      if (marked.has(`${i},${j}`)) cell.classList.add("marked");
      if (/^(0(\.0*)?%?)?$/.test(text)) cell.classList.add("nil");
      const lower = drawing.lower?.[i][j].map((k) => columns[k]);
      if (lower) addLetters(cell, lower);
    }
  }
}

/** @param {Drawing} drawing @param {number} width */
function tableOf(drawing, width) {
  const table = document.createElement("table");
  const labels = drawing.columns.map(({ text }) => text);
  const lengths = (drawing.texts.at(-1) ?? []).slice(0, labels.length).map((text) => text.length);
  const digits = Math.max(...lengths) + (drawing.earlier ? "was ".length : 0);
  const room = (width - ROW_HEADING_PIXELS) / LETTER_PIXELS;
  table.classList.toggle("turned", turnsHeadings(labels, digits, room));
  table.classList.toggle("lettered", Boolean(drawing.lower));
  table.setAttribute("aria-label", drawing.title);
  table.style.setProperty("--columns", String(drawing.texts[0].length));
  addHead(table, drawing);
  addLines(table, drawing);
  return table;
}

/** @param {Element} host */
const buttonsOf = (host) => [...host.querySelectorAll("button")];

/** @param {Element} inside */
const hostOf = (inside) => /** @type {HTMLElement} */ (inside.closest("[data-user-table]"));

/**
 * Scrolls the table, and nothing round it, to a heading.
 * @param {Element} heading
 */
function bringIntoSight(heading) {
  const host = hostOf(heading);
  const [box, own] = [host, heading].map((x) => x.getBoundingClientRect());
  const corner = /** @type {Element} */ (host.querySelector(".corner")).getBoundingClientRect();
  const bottom = box.top + host.clientHeight - (host.querySelector("tfoot")?.offsetHeight ?? 0);
  if (heading.closest("thead"))
    host.scrollLeft += scrollToShow([own.left, own.right], [corner.right, box.right]);
  else host.scrollTop += scrollToShow([own.top, own.bottom], [corner.bottom, bottom]);
}

/** @param {Element} element */
function draw(element) {
  const host = hostOf(element);
  const source = host.dataset.userTable ?? "";
  const before = drawn.get(host);
  if (before?.source === source) return;
  /** @type {Drawing} */
  const drawing = JSON.parse(source);
  drawn.set(host, { source, drawing });
  const focused = host.querySelector(":focus")?.closest("th")?.dataset.lights;
  const { scrollLeft, scrollTop } = host;
  host.replaceChildren(tableOf(drawing, host.clientWidth));
  const isSameTable = before && String(before.drawing.variables) === String(drawing.variables);
  host.scrollTo(isSameTable ? scrollLeft : 0, isSameTable ? scrollTop : 0);

  // The table is one stop for the Tab key, and the arrows move among its headings.
  const buttons = buttonsOf(host);
  const picked = buttons.find((button) => button.getAttribute("aria-pressed") === "true");
  const kept = buttons.find((button) => button.closest("th")?.dataset.lights === focused);
  (kept ?? picked ?? buttons[0]).tabIndex = 0;
  kept?.focus({ preventScroll: true });
  if (kept) return;
  const isFound = (/** @type {Element} */ button) =>
    keysOf(/** @type {HTMLElement} */ (button.closest("th"))).some((x) =>
      drawing.found.includes(x),
    );
  if (!isSameTable) buttons.filter(isFound).forEach(bringIntoSight);
  if (picked) bringIntoSight(picked);
}

const drawAll = () => document.querySelectorAll("[data-user-table]").forEach(draw);

/** @param {MutationRecord} change */
const isInADrawing = ({ target }) => target.parentElement?.closest("[data-figure], .ag-root");
new MutationObserver((changes) => changes.every(isInADrawing) || drawAll()).observe(document.body, {
  subtree: true,
  childList: true,
  attributeFilter: ["data-user-table"],
});
drawAll();

/** @param {Event} event @returns {HTMLElement | null} */
const headingOf = ({ target }) =>
  target instanceof Element ? target.closest("[data-user-table] th[data-lights]") : null;

document.addEventListener("click", (event) => {
  const heading = headingOf(event);
  const key = heading && keysOf(heading).find(isOnAMap);
  if (!key || !ca.study) return;
  const pinned = drawn.get(hostOf(heading))?.drawing.pinned;
  if (pinned) ca.study.change(pinned);
  ca.maps.pick(key);
});

document.addEventListener("keydown", (event) => {
  const heading = headingOf(event);
  if (!heading || event.shiftKey) return;
  const host = hostOf(heading);
  const [buttons, columns] = [buttonsOf(host), host.querySelectorAll("thead button").length];
  const at = buttons.findIndex((button) => heading.contains(button));
  const next = headingAfter(at, event.key, columns, buttons.length - columns);
  if (next === undefined) return;
  event.preventDefault();
  for (const [k, button] of buttons.entries()) button.tabIndex = k === next ? 0 : -1;
  buttons[next].focus({ preventScroll: true });
  bringIntoSight(buttons[next]);
});

// This runs after the lighting has marked the point's headings.
document.addEventListener("ca-point", () => {
  const lit = document.querySelector("[data-user-table] th.is-lit");
  if (lit) bringIntoSight(lit);
});
