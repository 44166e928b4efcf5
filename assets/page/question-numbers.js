// A number in the list of questions: its bands, and the range of it that is kept.
((ca) => {
  const GROUP_COUNTS = [2, 3, 4, 5, 6, 8, 10];
  const THOUSANDS = /^-?\d{1,3}(,\d{3})+(\.\d+)?$/;

  const numberIn = (text) =>
    Number(THOUSANDS.test(text) ? text.replaceAll(",", "") : text.replace(",", "."));

  // A comma can part the cut points, or their thousands, or start their decimals.
  // Gives the likely readings: one, or two where only the user can tell.
  function readingsOf(text, [low, high] = [-Infinity, Infinity]) {
    const parts = text.split(/\s*;\s*|,\s+|,$|\s+/).filter(Boolean);
    const pieces = parts.flatMap((part) => part.split(",")).filter(Boolean);
    const [joined, apart] = [parts.map(numberIn), pieces.map(Number)];
    const isInside = (value) => value >= low && value <= high;
    if (joined.some(Number.isNaN) || pieces.some((piece) => piece.includes("."))) {
      return [parts.every((part) => !part.includes(",") || THOUSANDS.test(part)) ? joined : apart];
    }
    if (pieces.length === parts.length || /;|,0\d/.test(text)) return [joined];
    const hasThousands = parts.some((part) => THOUSANDS.test(part));
    if (hasThousands && joined.every(isInside)) return [joined];
    const rises = apart.every((value, k) => !k || value > apart[k - 1]);
    if (!rises) return parts.length === 1 && apart.every(isInside) ? [joined, apart] : [joined];
    const fits = apart.at(-1) <= high && apart[0] !== 0;
    return fits || !joined.every(isInside) ? [apart] : [joined, apart];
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
      const [cuts, other] = readingsOf(box.value.trim(), entry.span ?? undefined);
      if (!other && cuts.length && cuts.every(Number.isFinite)) return cut(cuts);
      box.setCustomValidity(
        other
          ? `A comma can mean two things. Write “${cuts.join("; ")}” or “${other.join("; ")}”.`
          : "Give one or more numbers, as in 30, 45, 60.",
      );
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
    ...(list.questions ? [range(entry)] : []),
  ];

  ca.questionNumbers = { draw, readingsOf };
})(window.caExplorer);
