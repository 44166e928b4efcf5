// One mark for the whole page, which comes to the control that is pointed at or has the focus, and
// one small card with the explanation. F1 opens it from the keyboard.
((ca) => {
  const [SHOW_MS, HIDE_MS, GAP, MARK, FINGER] = [450, 350, 6, 24, 8];
  const MOST_RELATED = 4;
  const GROUPS =
    ".field, .tools, .edit-tools, .rotation, .steps, .answers, .answer-tools, .selection-slot > *, .map-legend li, .beta";
  const { element, button } = ca.editForm;
  const mark = element(
    "button",
    { type: "button", className: "help help-mark", tabIndex: -1 },
    "?",
  );
  Object.assign(mark, { ariaLabel: "What is this?", title: "What is this? (F1)" });
  let marked = null;
  let card = null;
  let timer = null;
  let pointed = null;
  let isTouch = false;

  // A control, or a grid's heading: a click on that sorts, so its terms are reached by the mark.
  function subjectAt(node) {
    if (!ca.help.contents) return null;
    const heading = node.closest?.(".ag-header-cell");
    const control = heading ?? ca.help.controlAt(node);
    if (!control) return null;
    const entries = heading ? ca.terms.within(heading) : [ca.help.entryOf(control)].filter(Boolean);
    return entries.length ? { control, entries } : null;
  }

  // Outside a modal dialog, nothing can be clicked.
  const layerOf = (node) => node.closest("dialog:modal, .edit-form") ?? document.body;
  const boxOf = (control) => {
    const group = control.matches(".switch, .chip") ? null : control.closest(GROUPS);
    return (
      group?.matches(".beta") ? group.firstChild : (group ?? control)
    ).getBoundingClientRect();
  };

  function stopWaiting() {
    clearTimeout(timer);
    timer = null;
  }

  function hideMark() {
    stopWaiting();
    mark.remove();
    marked = null;
  }

  function showMark(subject) {
    hideMark();
    if (!subject?.control.checkVisibility()) return;
    marked = subject;
    const { right, top } = boxOf(subject.control);
    const inset = subject.control.closest(".field") ? 6 : 0; // a caption leaves room on its right
    mark.style.left = `${Math.min(right - 14 - inset, document.documentElement.clientWidth - MARK)}px`;
    mark.style.top = `${Math.max(top - 12 + inset, 0)}px`;
    layerOf(subject.control).append(mark);
  }

  // The words are fetched when a control is first dwelt on. Whatever happens meanwhile comes first.
  function markSoon(node, ms) {
    clearTimeout(timer);
    const own = setTimeout(async () => {
      if (node.closest?.(".ag-header-cell") || ca.help.controlAt(node)) await ca.help.load();
      if (timer === own) showMark(subjectAt(node));
    }, ms);
    timer = own;
  }

  function close() {
    if (!card) return;
    const { node, opener } = card;
    const hadFocus = node.contains(document.activeElement);
    card = null;
    node.remove();
    if (hadFocus) opener?.focus({ preventScroll: true });
  }

  function explanation({ title, text, have }) {
    const words = have ? `${have}. ${text}` : text;
    return element("div", {}, element("h3", {}, title), element("p", {}, words));
  }

  function fill(entries) {
    const { node, box } = card;
    const isOther = ({ title }) => !entries.some((entry) => title.startsWith(entry.title));
    const related = ca.terms.usedBy(entries.map((x) => `${x.title}. ${x.text}`).join(" "));
    const links = related
      .filter(isOther)
      .slice(0, MOST_RELATED)
      .map((term) => button(term.title, term.title, () => fill([term]), "link"));
    const words = element("div", { id: "help-tip-words" }, ...entries.map(explanation));
    const more = links.length ? element("p", { className: "hint" }, "See also: ", ...links) : "";
    node.replaceChildren(words, more, button("×", "Close the explanation", close, "quiet"));
    const { width, height } = node.getBoundingClientRect();
    const fitsBelow = box.bottom + height + 2 * GAP < innerHeight;
    const room = document.documentElement.clientWidth - width - GAP;
    node.style.top = `${Math.max(GAP, fitsBelow ? box.bottom + GAP : box.top - GAP - height)}px`;
    node.style.left = `${Math.max(GAP, Math.min(box.left, room))}px`;
    node.focus({ preventScroll: true });
  }

  function explain(entries, near, box) {
    close();
    hideMark();
    const node = element("dialog", { className: "help help-tip", open: true, tabIndex: -1 });
    node.ariaLabel = "Explanation";
    node.setAttribute("aria-describedby", "help-tip-words");
    card = { node, box, opener: document.activeElement };
    layerOf(near).append(node);
    fill(entries);
  }

  const explainControl = ({ control, entries }) => explain(entries, control, boxOf(control));

  mark.onmousedown = (event) => event.preventDefault(); // the control keeps the focus
  mark.onclick = (event) => {
    event.stopPropagation(); // an open menu stays open
    explainControl(marked);
  };

  document.addEventListener("pointerover", ({ target, buttons, pointerType }) => {
    if (pointerType === "touch") return;
    stopWaiting();
    if (target === mark || buttons) return;
    markSoon(target, marked ? HIDE_MS : SHOW_MS);
  });

  document.addEventListener("focusin", ({ target }) => {
    if (card && !card.node.contains(target)) close();
    if (target === mark || !target.matches(":focus-visible:not(.edit-form *)")) return;
    markSoon(target, SHOW_MS);
  });

  const termAt = (event, slack) =>
    !event.target.closest?.(".ag-header-cell") && ca.terms.at(event, slack);

  document.addEventListener("pointermove", (event) => {
    const holder = !event.buttons && termAt(event) ? event.target : null;
    if (holder === pointed) return;
    pointed?.removeAttribute("data-on-term");
    holder?.setAttribute("data-on-term", "");
    pointed = holder;
  });

  document.addEventListener("pointerdown", ({ target, pointerType }) => {
    isTouch = pointerType === "touch"; // Safari's click does not say
    if (target !== mark) hideMark();
    if (!card?.node.contains(target)) close();
  });

  document.addEventListener("click", (event) => {
    const { target } = event;
    const use = getSelection().isCollapsed && termAt(event, isTouch ? FINGER : 1);
    if (use) explain([use.term], target, use.range.getBoundingClientRect());
    // A finger cannot hover, so the mark comes to what was tapped.
    else if (isTouch) markSoon(target, SHOW_MS);
  });

  // Before the page's other listeners, so that Escape closes only the card.
  window.addEventListener(
    "keydown",
    async (event) => {
      const { key, target } = event;
      if (key === "Escape" && card) {
        event.preventDefault();
        event.stopPropagation();
        close();
      }
      if (key === "Escape" || key === "Tab") hideMark();
      if (key !== "F1") return;
      event.preventDefault();
      if (!ca.help.contents && !(await ca.help.load())) return ca.alert(ca.help.NOT_FETCHED);
      const subject = subjectAt(target);
      if (subject) explainControl(subject);
      else if (!document.querySelector("dialog:modal")) ca.act({ help: "page" });
    },
    true,
  );

  // What they stand beside may have moved.
  document.addEventListener(
    "ca-reply",
    () => mark.isConnected && requestAnimationFrame(() => showMark(marked)),
  );
  document.addEventListener(
    "scroll",
    ({ target }) => {
      mark.remove();
      if (!card?.node.contains(target)) close();
    },
    true,
  );
})(window.caExplorer);
