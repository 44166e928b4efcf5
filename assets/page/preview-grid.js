// Selecting in the table of a file's cells, by pointer and by keyboard, and correcting a cell.
((ca) => {
  /**
   * @typedef {{i: number, j: number}} Place Among the cells on show. -1 is a whole line or column.
   * @typedef {{axis: "lines" | "columns", members: number[]}} Strips
   */
  const [EDGE, FASTEST, PAGE] = [28, 60, 12];
  const box = () => document.getElementById("preview-cells");

  /** @type {object | null} A Grid of preview-table.js. */
  let grid = null;
  /** @type {HTMLElement[][]} */
  let nodes = [];
  let send = null;
  /** @type {Place} */
  let active = { i: 0, j: 0 };
  /** @type {Place} */
  let anchor = active;
  /** @type {Strips | null} With none, the cells from `anchor` to `active` are selected. */
  let strips = null;
  let drag = null;
  let isTouch = false;

  const nodeAt = ({ i, j }) => nodes[i + 1][j + 1];
  const placeOf = ({ dataset }) => ({ i: Number(dataset.i), j: Number(dataset.j) });
  const cellOf = (target) => target?.closest?.("#preview-cells [data-i]");
  const ordered = (a, b) => [Math.min(a, b), Math.max(a, b)];
  const between = (a, b) =>
    Array.from({ length: Math.abs(a - b) + 1 }, (_, k) => Math.min(a, b) + k);
  const isBlock = () => !strips && (anchor.i !== active.i || anchor.j !== active.j);
  const isHeading = ({ i }) => i < 0 || grid.lines[i].role === "header";
  const along = (axis, { i, j }) => (axis === "lines" ? i : j);
  const axisAt = (place) => (place.j < 0 ? "lines" : isHeading(place) ? "columns" : null);

  function paint() {
    const [[top, bottom], [left, right]] = [
      ordered(anchor.i, active.i),
      ordered(anchor.j, active.j),
    ];
    const members = new Set(strips?.members);
    const hasBlock = isBlock();
    nodes.forEach((row, line) => {
      row.forEach((node, column) => {
        const [i, j] = [line - 1, column - 1];
        const isIn = strips
          ? members.has(along(strips.axis, { i, j }))
          : hasBlock && i >= top && i <= bottom && j >= left && j <= right;
        if (isIn !== (node.ariaSelected === "true")) node.ariaSelected = isIn ? "true" : null;
      });
    });
  }

  /** Only one cell is a stop for the Tab key. @param {Place} place */
  function activate(place, { focus = true, scroll = false } = {}) {
    box().querySelector("[tabindex]")?.removeAttribute("tabindex");
    active = place;
    nodeAt(place).tabIndex = 0;
    if (focus) nodeAt(place).focus({ preventScroll: true });
    if (scroll) nodeAt(place).scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  function deselect() {
    [strips, anchor] = [null, active];
    ca.previewMenu.close();
    paint();
  }

  function leaveMenu() {
    deselect();
    activate(active);
  }

  function apply(change) {
    leaveMenu();
    send(change);
  }

  /** @param {Place} from @param {Place} to */
  function chooseBlock(from, to) {
    const ends = (axis) =>
      ordered(...[from, to].map((x) => grid[axis][Math.max(along(axis, x), 0)].number));
    if (grid.hasBlock) apply({ block: { lines: ends("lines"), columns: ends("columns") } });
    else deselect();
  }

  /** Neighbours make one run, which takes in what is not on show between them. */
  function runsOf({ axis, members }) {
    const runs = [];
    const all = new Set(members);
    for (const k of [...all].sort((a, b) => a - b)) {
      const { number } = grid[axis][k];
      if (all.has(k - 1)) runs.at(-1)[1] = number;
      else runs.push([number, number]);
    }
    return runs;
  }

  function offerRoles() {
    const { axis, members } = strips;
    if (!members.length) return deselect();
    const picked = members.map((k) => grid[axis][k]);
    const runs = runsOf(strips);
    const count = runs.reduce((sum, [first, last]) => sum + last - first + 1, 0);
    const give = (role) => () => apply({ roles: { axis, runs, role } });
    const entries = grid.roles[axis].map(({ role, text }) => ({
      text,
      current: picked.every((x) => x.role === role),
      choose: give(role),
      apart: role === "ignored",
    }));
    if (picked.some((x) => x.chosen))
      entries.push({ text: "Go back to the guess", choose: give(null), apart: true });
    if (count === 1 && grid.editable && active.i >= 0 && active.j >= 0)
      entries.push({ text: "Correct this heading", choose: edit, apart: true });
    const one = `${axis === "lines" ? "Line" : "Column"} ${picked[0].number}.`;
    const title = count === 1 ? one : `${count.toLocaleString("en")} ${axis}.`;
    const why = count === 1 ? picked[0].why : "What are they?";
    ca.previewMenu.open({ title, why, entries, leave: leaveMenu }, menuCorner(axis));
  }

  /** Clear of the headings and the line numbers, where the next one may be picked. */
  function menuCorner(axis) {
    const { left, right, top, bottom } = nodeAt(active).getBoundingClientRect();
    if (axis === "lines") return { left: right + 4, top };
    const i = grid.lines.findLastIndex((line) => line.role === "header");
    const heading = nodeAt({ i, j: active.j }).getBoundingClientRect();
    return { left, top: Math.max(bottom, heading.bottom) + 4 };
  }

  /** A finger scrolls where a mouse would drag, so it marks the block by its corners. */
  function offerForCell() {
    if (!grid.editable) return;
    const counted = (axis, role) => grid[axis].flatMap((x, k) => (x.role === role ? [k] : []));
    const [lines, columns] = [counted("lines", "data"), counted("columns", "count")];
    const { i, j } = active;
    const first = { i: Math.min(i, lines[0] ?? 0), j: columns[0] < j ? columns[0] : 0 };
    const last = {
      i: lines.at(-1) > i ? lines.at(-1) : grid.lines.length - 1,
      j: columns.at(-1) > j ? columns.at(-1) : grid.columns.length - 1,
    };
    const corners = [
      { text: "The counts start here", choose: () => chooseBlock(active, last) },
      { text: "The counts end here", choose: () => chooseBlock(first, active) },
    ];
    const entries = [
      ...(grid.hasBlock ? corners : []),
      { text: "Correct this cell", choose: edit },
    ];
    const title = `Line ${grid.lines[i].number}, column ${grid.columns[j].number}.`;
    const { left, bottom } = nodeAt(active).getBoundingClientRect();
    ca.previewMenu.open({ title, why: "", entries, leave: leaveMenu }, { left, top: bottom + 4 });
  }

  /** @param {Place} place @param {{extend?: boolean, toggle?: boolean}} how */
  function selectStrip(axis, place, { extend, toggle }) {
    const k = along(axis, place);
    const others = strips?.axis === axis ? strips.members : null;
    if (!(extend && others)) anchor = place;
    let members = between(along(axis, anchor), k);
    if (toggle && others)
      members = others.includes(k) ? others.filter((x) => x !== k) : [...others, k];
    strips = { axis, members };
    paint();
  }

  function edit() {
    const { i, j } = active;
    if (!grid.editable || i < 0 || j < 0) return;
    deselect();
    const [line, column, before] = [grid.lines[i].number, grid.columns[j].number, grid.cells[i][j]];
    const ariaLabel = `Line ${line}, column ${column}`;
    const input = ca.editForm.element("input", { type: "text", value: before, ariaLabel });
    const node = nodeAt(active);
    function finish(keep) {
      input.onblur = null;
      input.remove();
      if (!keep || input.value === before) return;
      node.firstChild.textContent = input.value;
      send({ cell: { line, column, text: input.value } });
    }
    input.onblur = () => finish(true);
    input.onkeydown = (event) => {
      event.stopPropagation();
      if (event.isComposing || !["Enter", "Escape"].includes(event.key)) return;
      event.preventDefault();
      finish(event.key === "Enter");
      activate(active);
    };
    node.append(input);
    input.select();
    input.focus();
  }

  function press(event) {
    const place = placeOf(cellOf(event.target));
    if (place.i < 0 && place.j < 0) return;
    const [extend, toggle] = [event.shiftKey, event.ctrlKey || event.metaKey];
    const axis = axisAt(place);
    ca.previewMenu.close();
    if (axis) selectStrip(axis, place, { extend, toggle });
    else if (!extend || strips) [strips, anchor] = [null, place];
    activate(place);
    paint();
    return { axis, isFixed: toggle };
  }

  function release() {
    if (strips) offerRoles();
    else if (isBlock()) chooseBlock(anchor, active);
  }

  /** Scrolls while the pointer is at an edge, and takes the selection along. */
  function follow() {
    if (!drag) return;
    const { x, y, axis } = drag;
    const view = box().getBoundingClientRect();
    const corner = nodes[0][0].getBoundingClientRect();
    const [right, bottom] = [view.left + box().clientWidth, view.top + box().clientHeight];
    const past = (at, low, high) => Math.min(at - low, 0) + Math.max(at - high + EDGE, 0);
    const speed = (by) => Math.max(-FASTEST, Math.min(by, FASTEST));
    const [dx, dy] = [past(x, corner.right, right), past(y, corner.bottom, bottom)];
    if (drag.hasMoved)
      box().scrollBy(
        axis === "lines" ? 0 : speed(dx),
        strips && axis === "columns" ? 0 : speed(dy),
      );
    const reached = (list, side, at) =>
      Math.max(
        list.findLastIndex((node) => node.getBoundingClientRect()[side] <= at),
        0,
      );
    const place = {
      i: reached(
        nodes.slice(1).map(([handle]) => handle),
        "top",
        Math.min(y, bottom),
      ),
      j: reached(nodes[0].slice(1), "left", Math.min(x, right)),
    };
    if (drag.hasMoved) dragTo(place);
    drag.frame = requestAnimationFrame(follow);
  }

  function dragTo(place) {
    // From one of the file's headings down into its cells, as a table is selected in a spreadsheet.
    const isBelow = anchor.i >= 0 && drag.y > nodeAt(anchor).getBoundingClientRect().bottom + EDGE;
    if (strips?.axis === "columns" && isBelow) strips = null;
    const axis = strips?.axis;
    const to = {
      ...place,
      ...(axis === "lines" && { j: -1 }),
      ...(axis === "columns" && { i: anchor.i }),
    };
    if (to.i === active.i && to.j === active.j) return;
    activate(to);
    if (axis) selectStrip(axis, to, { extend: true });
    else paint();
  }

  const isOurs = ({ target }) => grid && cellOf(target) && !target.matches("input");

  document.addEventListener("pointerdown", (event) => {
    isTouch = event.pointerType === "touch";
    if (!grid || event.target.closest?.("#role-menu")) return;
    if (!cellOf(event.target)) deselect();
    if (!isOurs(event) || isTouch || event.button) return;
    const pressed = press(event);
    if (!pressed) return;
    drag = { ...pressed, x: event.clientX, y: event.clientY, hasMoved: false };
    follow();
  });

  document.addEventListener("pointermove", ({ clientX: x, clientY: y }) => {
    if (!drag || drag.isFixed) return;
    if (drag.hasMoved || Math.hypot(x - drag.x, y - drag.y) > 4)
      Object.assign(drag, { x, y, hasMoved: true });
  });

  function endDrag() {
    cancelAnimationFrame(drag?.frame);
    drag = null;
  }

  document.addEventListener("pointerup", () => {
    if (!drag) return;
    cancelAnimationFrame(drag.frame);
    follow(); // the last move may have come after the last frame
    endDrag();
    release();
  });
  document.addEventListener("pointercancel", endDrag);

  document.addEventListener("click", (event) => {
    const more = event.target.dataset?.more;
    if (grid && more) send({ more });
    if (!isTouch || !isOurs(event)) return;
    // A finger has no Ctrl key, so each tap on a heading adds to the selection.
    if (!press({ target: event.target, ctrlKey: true })) return;
    if (strips) offerRoles();
    else offerForCell();
  });

  document.addEventListener("dblclick", (event) => isOurs(event) && edit());

  document.addEventListener("contextmenu", (event) => {
    if (!isOurs(event) || axisAt(placeOf(cellOf(event.target)))) return;
    event.preventDefault();
    press({ target: event.target });
    offerForCell();
    ca.previewMenu.focus();
  });

  /** @returns {Place | undefined} Where a key leads. */
  function destination({ key, ctrlKey, metaKey, shiftKey }) {
    const far = ctrlKey || metaKey;
    const step = far ? Infinity : 1;
    const move = {
      ArrowUp: [-step, 0],
      ArrowDown: [step, 0],
      ArrowLeft: [0, -step],
      ArrowRight: [0, step],
      PageUp: [-PAGE, 0],
      PageDown: [PAGE, 0],
      Home: [far ? -step : 0, -Infinity],
      End: [far ? step : 0, Infinity],
    }[key];
    if (!move) return;
    const to = (at, by, { length }, least) =>
      by ? Math.max(least, Math.min(at + by, length - 1)) : at;
    const least = (other) => (shiftKey || other < 0 || move.every(Boolean) ? 0 : -1);
    return {
      i: to(active.i, move[0], grid.lines, least(active.j)),
      j: to(active.j, move[1], grid.columns, least(active.i)),
    };
  }

  function moveTo(place, extend) {
    const axis = strips?.axis ?? (active.i < 0 || active.j < 0 ? axisAt(active) : null);
    if (extend && axis && !strips) selectStrip(axis, active, {});
    activate(place, { scroll: true });
    if (extend && axis) selectStrip(axis, place, { extend });
    // Moving along the headings keeps those that are selected, so that Space can add another.
    else if (!extend && !(strips && axisAt(place) === axis)) deselect();
    paint();
    if (strips) offerRoles();
  }

  function enter() {
    if (isBlock()) return chooseBlock(anchor, active);
    if (!strips && !axisAt(active)) return edit();
    if (!strips) selectStrip(axisAt(active), active, {});
    offerRoles();
    ca.previewMenu.focus();
  }

  function space({ shiftKey }) {
    selectStrip(axisAt(active) ?? (shiftKey ? "lines" : "columns"), active, { toggle: true });
    offerRoles();
  }

  document.addEventListener("keydown", (event) => {
    if (!isOurs(event)) return;
    const place = destination(event);
    if (place) moveTo(place, event.shiftKey);
    else if (event.key === "Enter") enter();
    else if (event.key === " ") space(event);
    else if (event.key === "F2") edit();
    else if (event.key === "Escape" && (strips || isBlock())) deselect();
    else return;
    event.preventDefault();
  });

  /** The reply to one correction may come while the next is being typed. */
  function resumeTyping({ value, selectionStart, selectionEnd }) {
    edit();
    const input = box().querySelector("input");
    if (input) Object.assign(input, { value, selectionStart, selectionEnd });
  }

  /** With no grid, as after an encoding that fails, the last one stays in sight. */
  function draw(next, onChange) {
    box().inert = !next;
    if (!next) return;
    const hadFocus = box().contains(document.activeElement);
    const { scrollLeft, scrollTop } = box();
    const isNewProblem = next.problem && `${next.problem}` !== `${grid?.problem}`;
    const built = ca.previewTable.build(next);
    const typing = box().querySelector("input");
    if (typing) typing.onblur = null;
    const kept = grid && active;
    [grid, nodes, send] = [next, built.nodes, onChange];
    box().replaceChildren(built.table);
    box().scrollTo(scrollLeft, scrollTop);
    const bad = isNewProblem && !typing && box().querySelector(".bad-cell");
    const { i, j } = bad ? placeOf(bad) : (kept ?? { i: -1, j: 0 });
    const place = {
      i: Math.min(i, grid.lines.length - 1),
      j: Math.min(j, grid.columns.length - 1),
    };
    endDrag();
    activate(place, { focus: hadFocus });
    deselect();
    if (bad) bad.scrollIntoView({ block: "center", inline: "center" });
    if (typing) resumeTyping(typing);
  }

  function clear() {
    endDrag();
    [grid, nodes, strips] = [null, [], null];
    ca.previewMenu.close();
    box().replaceChildren();
  }

  ca.previewGrid = { draw, clear };
})(window.caExplorer);
