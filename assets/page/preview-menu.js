// The menu that says what some lines or columns of a file were taken for, and offers the rest.
((ca) => {
  /** @typedef {{text: string, choose: () => void, current?: boolean, apart?: boolean}} Entry */
  const MARGIN = 8;
  const current = () => document.getElementById("role-menu");
  const items = () => [...current().querySelectorAll("button")];

  /** @param {Entry} entry */
  function item({ text, choose, current, apart }) {
    const node = ca.editForm.element("button", { type: "button", onclick: choose }, text);
    node.role = current === undefined ? "menuitem" : "menuitemradio";
    if (current !== undefined) node.ariaChecked = `${current}`;
    node.classList.toggle("apart", Boolean(apart));
    return node;
  }

  function onKey(event, leave) {
    const all = items();
    const at = all.indexOf(event.target);
    const to = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: -1 }[event.key];
    if (to !== undefined) all.at(to % all.length).focus();
    else if (event.key === "Escape" || event.key === "Tab") leave();
    else return;
    event.preventDefault(); // Escape would also close the screen
  }

  /**
   * @param {{title: string, why: string, entries: Entry[], leave: () => void}} contents
   * @param {{left: number, top: number}} corner
   */
  function open({ title, why, entries, leave }, { left, top }) {
    const { element } = ca.editForm;
    close();
    const list = element("div", { role: "menu", ariaLabel: title }, ...entries.map(item));
    const menu = element(
      "div",
      { id: "role-menu", onkeydown: (event) => onKey(event, leave) },
      element("p", { role: "status" }, element("b", {}, title), " ", why),
      entries.length ? list : "",
    );
    document.getElementById("preview-cells").after(menu);
    const within = (wanted, size, room) => Math.max(MARGIN, Math.min(wanted, room - size - MARGIN));
    menu.style.left = `${within(left, menu.offsetWidth, innerWidth)}px`;
    menu.style.top = `${within(top, menu.offsetHeight, innerHeight)}px`;
  }

  function focus() {
    (items().find((node) => node.ariaChecked === "true") ?? items()[0])?.focus();
  }

  function close() {
    current()?.remove();
  }

  ca.previewMenu = { open, focus, close };
})(window.caExplorer);
