// Puts a number box in each element that names a setting. Dash's own reports every keystroke.
((ca) => {
  const holders = () => document.querySelectorAll("[data-number-for]");

  function withEntry(setting, key, value) {
    const entries = Object.entries({ ...ca.study.setting(setting, {}), [key]: value });
    return Object.fromEntries(entries.filter(([, number]) => number !== null));
  }

  function show(holder) {
    if (!holder.firstChild) {
      const box = Object.assign(document.createElement("input"), { type: "number", step: "any" });
      box.addEventListener("change", () => {
        const { numberFor, entry } = holder.dataset;
        const value = box.value ? box.valueAsNumber : null;
        ca.study.change({ [numberFor]: entry ? withEntry(numberFor, entry, value) : value });
      });
      holder.append(box);
    }
    holder.firstChild.value = holder.dataset.value;
    holder.firstChild.placeholder = holder.dataset.usual ?? "";
  }

  new MutationObserver(() => {
    for (const holder of holders()) {
      if (holder.firstChild !== document.activeElement) show(holder);
    }
  }).observe(document.body, {
    subtree: true,
    childList: true,
    attributeFilter: ["data-value", "data-usual"],
  });

  // A refused number leaves the element as it was, so the box must be put back.
  document.addEventListener("ca-reply", () => holders().forEach(show));
})(window.caExplorer);
