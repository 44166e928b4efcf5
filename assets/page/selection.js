// The points that are being edited, and the bar that edits them.
// One is the picked point. Several are the browser's alone, and no part of the study.
((ca) => {
  const RING_COLOUR = "#1b2733";
  let several = new Set();
  let preferred = null; // the map last used, where two show the same points
  let bar = null;
  let shown = [];

  const maps = () => ca.plots.all().filter((plot) => plot.items && plot.host.isConnected);
  const keysOf = (items) => items.map(({ key }) => key);

  function itemsIn(plot) {
    const last = plot.figure.layout.meta.selected.slice(-1);
    const keys = several.size ? several : new Set(last);
    return ca.maps.itemsOf(plot, keys);
  }

  function redraw() {
    for (const plot of maps()) {
      drawRings(plot);
      if (plot.backdrop && !plot.motion) ca.backdrop.draw(plot, ca.view.frameOf(plot));
    }
    updateBar();
  }

  function drawRings(plot) {
    plot.selectionRings?.remove();
    plot.selectionRings = ca.svg.element(plot.rings, "g", { class: "selection-rings" });
    for (const item of plot.items.filter(({ key }) => several.has(key)))
      ca.labels.ring(plot.selectionRings, item, RING_COLOUR);
  }

  function select(keys, plot = preferred) {
    several = new Set(keys);
    preferred = plot;
    redraw();
  }

  function toggle(key) {
    const keys = new Set(keysOf(shown));
    if (!keys.delete(key)) keys.add(key);
    select(keys);
  }

  function clear() {
    if (several.size) select([]);
    else if (shown.length) ca.study.change({ selected: [] });
  }

  function chooseColour({ currentTarget }) {
    const keys = keysOf(shown);
    const { coloured, entriesOf, groupsByKey, withEntries } = ca.edits;
    const groups = groupsByKey();
    const group = groups.get(keys[0]);
    const isWholeGroup =
      keys.length === entriesOf("groups").get(group)?.length &&
      keys.every((key) => groups.get(key) === group);
    const isUniform = shown.every(({ colour }) => colour === shown[0].colour);
    ca.editForm.open(currentTarget, {
      heading: "Choose a colour",
      fields: [{ label: "Colour", value: isUniform ? shown[0].colour : null, isColour: true }],
      // A whole group takes its entry of the legend along.
      save: ([{ value }]) =>
        isWholeGroup && value
          ? { ...coloured(keys, ""), ...withEntries("group_colours", [[group, value]]) }
          : coloured(keys, value),
    });
  }

  function chooseGroup({ currentTarget }) {
    const keys = keysOf(shown);
    const { coloured, entriesOf, grouped, groupsByKey } = ca.edits;
    const groups = groupsByKey();
    const own = new Set(keys.map((key) => groups.get(key)));
    const choices = [...entriesOf("groups").keys()].map((name) => [name, name]);
    if ([...own].some(Boolean)) choices.push(["No group", ""]);
    const value = own.size === 1 ? ([...own][0] ?? "") : null;
    ca.editForm.open(currentTarget, {
      heading: "Put in a group",
      fields: [{ label: "Group", value, hint: "a name for the legend", choices }],
      save: ([{ value: name }]) => ({ ...grouped(keys, name), ...(name && coloured(keys, "")) }),
    });
  }

  const isHidden = () => ca.study.setting("hidden", []).includes(shown[0].key);

  // A label can hold more than the name, such as a product's mean liking.
  const nameOf = (item) => item.ownName ?? item.text;

  function makeBar() {
    const { element, button } = ca.editForm;
    const name = element("input", { type: "text", maxLength: 500, ariaLabel: "Name of the point" });
    // The box keeps its point, as a click on another can come before the change is reported.
    name.onchange = () =>
      ca.study.change(ca.edits.withEntries("names", [[name.dataset.key, name.value.trim()]]));
    name.onkeydown = (event) => {
      if (event.key !== "Escape" || name.value === nameOf(shown[0])) return;
      event.stopPropagation();
      name.value = nameOf(shown[0]);
    };
    const count = element("strong", { role: "status" });
    const colour = button("Colour", "Colour", chooseColour, "colour");
    const emphasis = button("B", "Emphasise", () => {
      const areAll = shown.every(({ emphasised }) => emphasised);
      ca.study.change(ca.edits.withMembers("emphasised", keysOf(shown), !areAll));
    });
    const hide = button("Hide", "Hide", () => {
      const action = { [isHidden() ? "show" : "hide"]: keysOf(shown) };
      select([]);
      ca.act(action);
    });
    const merge = button("Merge", "Merge into one category", ({ currentTarget }) => {
      if (ca.words.canMerge(keysOf(shown))) return ca.words.merge(keysOf(shown), currentTarget);
      const change = ca.questions.merging(keysOf(shown));
      select([]);
      ca.study.change(change);
    });
    const only = button("Map only these", "Map only these, as a subset", () => {
      const keys = keysOf(shown);
      select([]);
      ca.subset.map(keys);
    });
    emphasis.className = "emphasis";
    const node = element(
      "div",
      { className: "selection-bar", role: "group", ariaLabel: "Edit the selection" },
      ...[name, count, colour, emphasis, button("Group", "Group", chooseGroup), hide, merge, only],
      button("×", "Clear the selection", clear, "quiet"),
    );
    return { node, name, count, colour, emphasis, hide, merge, only };
  }

  // Beside the map, so that it covers nothing, unless the map fills the window.
  function slotFor(plot) {
    const figure = plot.host.closest("figure");
    if (figure.matches("[data-fills-window]")) return figure.querySelector(".selection-slot");
    const inCard = !several.size && document.querySelector("#picked .selection-slot");
    return inCard || document.getElementById("selection");
  }

  function updateBar() {
    const plot = [preferred, ...maps()].find((one) => maps().includes(one) && itemsIn(one).length);
    shown = plot ? itemsIn(plot) : [];
    if (!plot) {
      several.clear();
      // The keyboard stays by the map when its bar goes.
      if (bar?.node.contains(document.activeElement))
        (
          bar.node.closest("figure")?.querySelector(".edit-tools button") ??
          document.getElementById("edit-maps")
        ).focus();
      return bar?.node.remove();
    }
    bar ??= makeBar();
    const { node, name, count, colour, emphasis, hide, merge, only } = bar;
    const slot = slotFor(plot);
    if (node.parentNode !== slot) slot.append(node);
    const [first] = shown;
    name.hidden = shown.length > 1;
    if (name !== document.activeElement || name.dataset.key !== first.key || !name.value)
      name.value = nameOf(first);
    name.dataset.key = first.key;
    count.hidden = !name.hidden;
    count.textContent = `${shown.length.toLocaleString("en")} points`;
    colour.style.setProperty("--colour", first.colour);
    emphasis.ariaPressed = shown.every(({ emphasised }) => emphasised);
    merge.hidden = !(ca.words?.canMerge(keysOf(shown)) || ca.questions.merging(keysOf(shown)));
    only.hidden = !ca.subset.isOffered(keysOf(shown));
    const verb = isHidden() ? "Show" : "Hide";
    Object.assign(hide, { textContent: verb, ariaLabel: verb, title: verb });
  }

  // Called whenever a map's labels have been drawn.
  function update(plot) {
    drawRings(plot);
    updateBar();
  }

  // The card can be drawn after the map.
  new MutationObserver(() => shown.length === 1 && !bar.node.isConnected && updateBar()).observe(
    document.body,
    { subtree: true, childList: true },
  );

  function focusBar() {
    bar.node.closest("details")?.setAttribute("open", "");
    (bar.name.hidden ? bar.colour : bar.name).focus();
    bar.name.select();
  }

  document.addEventListener(
    "pointerdown",
    ({ target }) => {
      if (target.closest?.(".map-area")) preferred = ca.plots.beside(target);
    },
    true,
  );

  // Shift and Enter in the search box select all that it found.
  document.addEventListener(
    "keydown",
    (event) => {
      if (event.key !== "Enter" || !event.shiftKey || event.target.id !== "find") return;
      event.stopPropagation();
      select([...keysOf(shown), ...keysOf(ca.maps.find(event.target.value))]);
    },
    true,
  );

  document.addEventListener("keydown", (event) => {
    if (!shown.length || event.target.closest?.("dialog")) return;
    if (event.key === "F2") focusBar();
    if (event.key !== "Escape" || !(several.size || bar.node.contains(event.target))) return;
    event.stopImmediatePropagation(); // a map that fills the window goes on doing so
    clear();
  });

  ca.selection = { select, toggle, update, several: () => several, keys: () => keysOf(shown) };
})(window.caExplorer);
