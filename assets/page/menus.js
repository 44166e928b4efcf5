// Fills native drop-downs from their `data-entries`, and runs the action of the entry chosen.
// As Dash components, hundreds of entries would slow every update of the page.
(function (ca) {
  "use strict";

  const LONG = 5000; // characters; such a menu in the drawer is filled when that opens
  const filled = new WeakMap();

  // An entry is [text, action, whether it is current]. With none current, a hint stands first.
  function fill(select) {
    if (filled.get(select)?.source === select.dataset.entries) return;
    const isShutAway = document.body.dataset.drawer !== "true" && select.closest("#drawer");
    if (isShutAway && select.dataset.entries.length > LONG) return;
    const entries = JSON.parse(select.dataset.entries);
    if (!entries.some(([, , current]) => current)) entries.unshift([select.dataset.hint, {}, true]);
    filled.set(select, { source: select.dataset.entries, entries });
    select.replaceChildren(...entries.map(([text]) => new Option(text)));
    showCurrent(select);
  }

  function showCurrent(select) {
    select.selectedIndex = filled.get(select)?.entries.findIndex(([, , current]) => current) ?? -1;
  }

  const menus = () => document.querySelectorAll("select[data-entries]");
  new MutationObserver(() => menus().forEach(fill)).observe(document.body, {
    subtree: true,
    childList: true,
    attributeFilter: ["data-entries", "data-drawer"],
  });

  // A choice that was refused leaves the entries as they were, so the menu must be put back.
  document.addEventListener("ca-reply", () => menus().forEach(showCurrent));

  document.addEventListener("change", ({ target }) => {
    if (!filled.has(target)) return;
    const [text, action] = filled.get(target).entries[target.selectedIndex];
    if (action?.help) showCurrent(target); // no reply will put the menu back
    if (action) return ca.act(action);
    // An entry without an action is a category, to be added to a list.
    const [setting, variable] = JSON.parse(target.dataset.addsTo);
    const lists = ca.study.setting(setting, {});
    const others = Object.hasOwn(lists, variable) ? lists[variable] : [];
    ca.study.change({ [setting]: { ...lists, [variable]: [...others, text] } });
  });
})(window.caExplorer);
