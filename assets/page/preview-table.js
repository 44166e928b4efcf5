// Builds the table of a file's cells, tinted by what each was taken for.
((ca) => {
  /**
   * @typedef {object} Strip A line or a column of the file.
   * @property {number} number From 1.
   * @property {string} role
   * @property {string} caption
   * @property {string} why
   * @property {boolean} chosen Whether the reading options give its role.
   * @property {boolean} [numeric]
   * @typedef {{role: string, text: string}} RoleEntry
   * @typedef {object} Grid As layouts/page/preview/grid.py describes it.
   * @property {string[][]} cells
   * @property {Strip[]} lines
   * @property {Strip[]} columns
   * @property {{lines: RoleEntry[], columns: RoleEntry[]}} roles
   * @property {{lines: boolean, columns: boolean}} canGrow
   * @property {number[] | null} problem The line and the column at fault.
   * @property {number[][]} corrected
   * @property {boolean} editable
   * @property {boolean} hasBlock Whether a block of counts can be chosen.
   * @property {boolean} hasFacts Whether the file is read for its facts, and not for counts.
   */
  const LONG_TEXT = 24;
  const LEFT_OUT = ["ignored", "total", "statistic"];

  /** @param {Strip} line @param {Strip} column @param {Grid} grid */
  function lookOf(line, column, { hasFacts }) {
    const roles = [line.role, column.role];
    const isOut = roles.some((role) => LEFT_OUT.includes(role));
    const isAside = isOut || (roles.includes("annotation") && !hasFacts);
    if (line.role === "header") return isAside ? "heading aside" : "heading";
    if (isAside) return isOut ? "aside out" : "aside";
    return line.role === "undecided" ? "undecided" : column.role;
  }

  const skipped = (strips, k) => (k ? strips[k].number - strips[k - 1].number - 1 : 0);

  /** The sides on which a counted cell has no counted neighbour, which together outline the block. */
  function outline(looks, i, j) {
    const sides = { top: [i - 1, j], right: [i, j + 1], bottom: [i + 1, j], left: [i, j - 1] };
    const look = looks[i][j];
    if (look !== "count" && look !== "weight") return [];
    return Object.keys(sides).filter((side) => looks[sides[side][0]]?.[sides[side][1]] !== look);
  }

  function gap(grid, axis, count) {
    const { element } = ca.editForm;
    const noun = count === 1 ? axis.slice(0, -1) : axis;
    const words = `${count.toLocaleString("en")} more ${noun}`;
    if (!grid.canGrow[axis]) return element("span", {}, words);
    const node = element("button", { type: "button", className: "link" }, words);
    Object.assign(node.dataset, { act: "{}", more: axis });
    return node;
  }

  /**
   * `nodes[i + 1][j + 1]` is the cell (i, j). Those at -1 stand for a whole line or column.
   * @param {Grid} grid
   * @returns {{table: HTMLTableElement, nodes: HTMLElement[][]}}
   */
  function build(grid) {
    const { element } = ca.editForm;
    const { cells, lines, columns } = grid;
    const looks = lines.map((line) => columns.map((column) => lookOf(line, column, grid)));
    const corrected = new Set(grid.corrected.map(String));

    function handle({ number, role, caption }, scope) {
      const parts = [element("i", {}, `${number}`), " ", element("span", {}, caption)];
      const node = element("th", { scope }, element("div", {}, ...parts));
      node.dataset.role = role;
      return node;
    }

    function cell(i, j) {
      const text = cells[i][j];
      const node = element("td", { className: looks[i][j] }, element("div", {}, text));
      const place = `${[lines[i].number, columns[j].number]}`;
      const edges = outline(looks, i, j).join(" ");
      if (edges) node.dataset.edges = edges;
      node.classList.toggle("number", columns[j].numeric);
      node.classList.toggle("bad-cell", place === `${grid.problem}`);
      node.classList.toggle("corrected", corrected.has(place));
      if (text.length > LONG_TEXT) node.title = text;
      return node;
    }

    const nodes = [
      [element("td"), ...columns.map((column) => handle(column, "col"))],
      ...lines.map((line, i) => [handle(line, "row"), ...columns.map((_, j) => cell(i, j))]),
    ];
    const rows = nodes.map((row, i) => {
      const tr = element("tr");
      row.forEach((node, j) => {
        const count = j ? skipped(columns, j - 1) : 0;
        const words = count && !i ? [gap(grid, "columns", count)] : ["…"];
        if (count) tr.append(element("td", { className: "gap" }, ...words));
        Object.assign(node.dataset, { i: i - 1, j: j - 1 });
        tr.append(node);
      });
      return tr;
    });
    const body = element("tbody");
    const lastHeading = lines.findLastIndex((line) => line.role === "header");
    lines.forEach((_, i) => {
      const count = skipped(lines, i);
      const across = { className: "gap across", colSpan: rows[0].children.length };
      if (count) body.append(element("tr", {}, element("td", across, gap(grid, "lines", count))));
      rows[i + 1].dataset.role = lines[i].role;
      rows[i + 1].classList.toggle("last-heading", i === lastHeading);
      body.append(rows[i + 1]);
    });
    const about = { role: "grid", ariaLabel: "The file's cells", ariaMultiSelectable: "true" };
    const table = element("table", about, element("thead", {}, rows[0]), body);
    table.setAttribute("aria-describedby", "preview-keys");
    return { table, nodes };
  }

  ca.previewTable = { build };
})(window.caExplorer);
