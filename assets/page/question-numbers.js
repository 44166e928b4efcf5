// A number in the list of questions: its bands, and the range of it that is kept.
((ca) => {
  const GROUP_COUNTS = [2, 3, 4, 5, 6, 8, 10];
  const THOUSANDS = /^-?\d{1,3}(,\d{3})+(\.\d+)?$/;

  // A comma can part the cut points, or their thousands, or start their decimals.
  function cutsIn(text, [low, high] = [-Infinity, Infinity]) {
    const parts = text.split(/\s*;\s*|,\s+|\s+/).filter(Boolean);
    const read = (part) =>
      Number(THOUSANDS.test(part) ? part.replaceAll(",", "") : part.replace(",", "."));
    const isInside = (value) => value > low && value <= high;
    if (parts.length !== 1) return parts.map(read);
    const several = parts[0].split(",").filter(Boolean).map(Number);
    const isOne = THOUSANDS.test(parts[0]) ? isInside(read(parts[0])) : !several.every(isInside);
    return isOne && !Number.isNaN(read(parts[0])) ? [read(parts[0])] : several;
  }

  function form(caption, controls, submit, act) {
    const { element, button } = ca.editForm;
    const done = Object.assign(button(submit, submit, null), { type: "submit" });
    const line = element("div", {}, ...controls, done);
    const node = element("form", {}, element("span", { className: "caption" }, caption), line);
    node.onsubmit = (event) => {
      event.preventDefault();
      act();
    };
    return node;
  }

  function input(name, properties) {
    const node = ca.editForm.element("input", { ariaLabel: name, ...properties });
    node.dataset.focus = name;
    return node;
  }

  function bands(list, entry) {
    const { element } = ca.editForm;
    const cut = (value) => ca.study.change(ca.questionChanges.cut(list, entry, value));
    const value = Array.isArray(entry.bands) ? entry.bands.join(", ") : "";
    const box = input("Cut points", { type: "text", value, placeholder: "such as 30, 45, 60" });
    box.oninput = () => box.setCustomValidity("");
    const atPoints = form("Cut into bands that start at", [box], "Cut", () => {
      const cuts = cutsIn(box.value.trim(), entry.span ?? undefined);
      if (cuts.length && cuts.every(Number.isFinite)) return cut(cuts);
      box.setCustomValidity("Give one or more numbers, as in 30, 45, 60.");
      box.reportValidity();
    });
    const counts = GROUP_COUNTS.map((k) => new Option(`${k} equal groups`, k));
    const groups = element("select", {}, new Option("or into equal groups…", ""), ...counts);
    groups.ariaLabel = groups.dataset.focus = "Equal groups";
    groups.value = GROUP_COUNTS.includes(entry.bands) ? entry.bands : "";
    groups.onchange = () => groups.value && cut(Number(groups.value));
    return [atPoints, groups];
  }

  function range(entry) {
    const boxes = ["Keep from", "Keep up to"].map((name, k) =>
      input(name, {
        ...{ type: "number", step: "any" },
        value: entry.range?.[k] ?? "",
        placeholder: entry.span?.[k] ?? "",
      }),
    );
    return form("Keep only the cases from", [boxes[0], "to", boxes[1]], "Keep", () => {
      const ends = boxes.map((box) => (box.value ? box.valueAsNumber : null));
      const kept = ends.some((end) => end !== null) ? ends : null;
      ca.study.change(ca.questionChanges.withValue("ranges", entry, kept));
    });
  }

  // A weight that is cut would stop being a number.
  const draw = (list, entry) => [
    ...(entry.role === "weight" ? [] : bands(list, entry)),
    range(entry),
  ];

  ca.questionNumbers = { draw };
})(window.caExplorer);
