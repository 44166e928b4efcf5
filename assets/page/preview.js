// The menu that says why a line or a column of the preview has its role, and offers the others.
((ca) => {
  const MARGIN = 8;
  let opener = null;

  const element = (tag, properties, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };
  const openMenu = () => document.getElementById("role-menu");

  // A column is picked by its number or its role, and so is a line.
  function menuKey(target) {
    const cell = target.closest?.(".role-grid .ag-cell, .role-grid .ag-header-cell");
    if (!cell) return null;
    const column = cell.getAttribute("col-id");
    const line = cell.closest(".ag-row")?.getAttribute("row-id");
    const isAbove = !line || line === "roles" || cell.closest(".ag-row-pinned");
    const isBeside = column === "line" || column === "role";
    if (Boolean(isAbove) === isBeside) return null;
    return { cell, key: isBeside ? line : column };
  }

  function choose(request, change) {
    const part = request.parts[request.part];
    const options = Object.entries({ ...part.options, ...change });
    part.options = Object.fromEntries(options.filter(([, value]) => value !== null));
    close();
    ca.actions.preview(request);
  }

  function open({ cell, key }) {
    const { roleMenus, request } = cell.closest(".role-grid").dataset;
    const { title, why, entries } = JSON.parse(roleMenus)[key];
    const buttons = entries.map(({ text, meaning, current, change }) => {
      const onclick = () => choose(JSON.parse(request), change);
      const properties = { type: "button", role: "menuitemradio", ariaChecked: `${!!current}` };
      const parts = [element("b", {}, text), " ", element("span", {}, meaning)];
      return element("button", { ...properties, onclick }, ...parts);
    });
    const menu = element(
      "div",
      { id: "role-menu", popover: "manual" },
      element("p", {}, element("b", {}, `${title}. `), why),
      element("div", { role: "menu", ariaLabel: `Role of ${title.toLowerCase()}` }, ...buttons),
    );
    opener = cell;
    cell.closest("dialog").append(menu);
    menu.showPopover();
    const { left, bottom } = cell.getBoundingClientRect();
    const within = (wanted, size, room) => Math.max(MARGIN, Math.min(wanted, room - size - MARGIN));
    menu.style.left = `${within(left, menu.offsetWidth, innerWidth)}px`;
    menu.style.top = `${within(bottom, menu.offsetHeight, innerHeight)}px`;
    (buttons.find((button) => button.ariaChecked === "true") ?? buttons[0])?.focus();
  }

  function close() {
    if (!openMenu()) return;
    const hadFocus = openMenu().contains(document.activeElement);
    openMenu().remove();
    if (hadFocus) opener.focus();
  }

  document.addEventListener("click", ({ target }) => {
    if (target.closest?.("#role-menu")) return;
    close();
    const picked = menuKey(target);
    if (picked) open(picked);
  });

  function onKey(event) {
    const { key, target } = event;
    const picked = !openMenu() && (key === "Enter" || key === " ") && menuKey(target);
    if (picked) open(picked);
    else if (!openMenu()) return;
    else if (key === "Escape" || key === "Tab") close();
    else if (key === "ArrowDown") target.nextElementSibling?.focus();
    else if (key === "ArrowUp") target.previousElementSibling?.focus();
    else return;
    // Escape would also close the dialog, and the grid has its own use for these keys.
    event.preventDefault();
    event.stopPropagation();
  }
  document.addEventListener("keydown", onKey, { capture: true });
})(window.caExplorer);
