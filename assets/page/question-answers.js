// A question's answers in the list: tick some, and then merge, move, rename or filter by them.
((ca) => {
  const BLANK = "";
  const SEARCHED_FROM = 16;
  const RARE = 0.05;
  const MARKS = { passive: "passive", leftOut: "left out", dropped: "filtered out" };

  const count = (value) => value.toLocaleString("en", { maximumFractionDigits: 2 });

  // Never rounds a share up to the 5% under which answers count as rare.
  function percent(share) {
    if (share > 0 && share < 0.001) return "<0.1%";
    const tenths = Math.min(Math.round(share * 1000), share < RARE - 1e-9 ? RARE * 1000 - 1 : 1000);
    if (share > 0 && tenths < 100) return `${(tenths / 10).toFixed(1)}%`;
    return `${Math.round(share * 100)}%`;
  }

  function answerRow(list, entry, answer, cases, chosen) {
    const { element } = ca.editForm;
    const box = element("input", { type: "checkbox", checked: chosen.has(answer.label) });
    box.dataset.focus = `answer ${answer.label}`;
    box.onchange = () => chosen[box.checked ? "add" : "delete"](answer.label);
    const marks = Object.keys(MARKS).filter((mark) => answer[mark]);
    const tags = marks.map((mark) => element("small", {}, MARKS[mark]));
    const share = entry.whole > 0 ? answer.total / entry.whole : 0;
    const text = element("span", {}, ca.questionChanges.textOf(answer), ...tags);
    if (answer.members) text.title = `Merged from: ${answer.members.join(", ")}`;
    const figures = [count(cases ?? answer.total)];
    if (list.questions) figures.push(percent(share));
    const shown = list.cells === "percentages" || answer.dropped ? [] : figures;
    const row = element("label", {}, box, text, ...shown.map((one) => element("data", {}, one)));
    row.classList.toggle("inactive", marks.length > 0 || answer.label === BLANK);
    row.style.setProperty("--share", `${shown.length ? 100 * share : 0}%`);
    return row;
  }

  function rename(opener, heading, named, chosen) {
    const fields = named.map(({ key, value, hint }) => ({
      ...{ key, value, hint },
      label: named.length > 1 ? `Name of ${hint}` : "Name",
    }));
    const pairs = (now) => now.filter((x) => x.isChanged).map(({ key, value }) => [key, value]);
    const save = (now) => {
      chosen?.clear();
      return ca.edits.withEntries("names", pairs(now));
    };
    ca.editForm.open(opener, { heading, fields, save });
  }

  // Each is a button's text, its longer name, and what it does. Only those that apply are given.
  function actionsOn(list, entry, chosen) {
    const { labelsOf, drop, keepOnly, listed, merge, move, split, textOf } = ca.questionChanges;
    const { withValue } = ca.questionChanges;
    const { change } = ca.study;
    const answers = entry.answers.filter(({ label }) => chosen.has(label));
    const labels = labelsOf(answers);
    const named = answers.map((answer) => ({
      key: `${entry.name}: ${answer.label}`,
      value: textOf(answer),
      hint: answer.label,
    }));
    const finish = (settings) => {
      chosen.clear();
      change(settings);
    };
    const actions = [];
    const offer = (applies, ...action) => applies && actions.push(action);
    const some = answers.length > 0;
    const arePassive = answers.every(({ passive }) => passive);

    offer(list.recodes && answers.length > 1, "Merge", "Merge", () =>
      finish(merge(entry, answers)),
    );
    offer(answers.length === 1 && answers[0].members, "Split", "Split again", () =>
      finish(split(entry, answers[0])),
    );
    offer(some && answers.length <= 8, "Rename", "Rename", ({ currentTarget }) =>
      rename(currentTarget, "Rename", named, chosen),
    );
    // Only a move keeps the ticks, as it goes one place at a time.
    offer(list.recodes && some, "↑", "Move up", () => change(move(entry, labels, -1)));
    offer(list.recodes && some, "↓", "Move down", () => change(move(entry, labels, 1)));
    const passiveText = arePassive ? "Make active" : "Make passive";
    offer(some && entry.canBePassive, passiveText, passiveText, () =>
      finish(listed("supplementary", entry, labels, !arePassive)),
    );
    offer(
      answers.some(({ leftOut }) => leftOut),
      "Put back",
      "Put back",
      () => finish(listed("left_out", entry, labels, false)),
    );
    if (!list.questions || !list.recodes || !chosen.size) return actions;
    offer(true, "Keep only", "Keep only the cases with these answers", () =>
      finish(keepOnly(entry, [...chosen])),
    );
    offer(list.survey, "Axes within", "Find the axes within the cases with these answers", () =>
      finish({ ...withValue("within", entry, [...chosen]), selected: [] }),
    );
    const leavesSome = entry.answers.some(({ label, dropped }) => !dropped && !chosen.has(label));
    offer(leavesSome && !entry.tickAll, "Drop", "Drop the cases with these answers", () =>
      finish(drop(entry, [...chosen])),
    );
    return actions;
  }

  function search(rows) {
    const box = ca.editForm.element("input", { type: "search", placeholder: "Find" });
    box.ariaLabel = "Find a category";
    box.oninput = () => {
      const wanted = box.value.trim().toLowerCase();
      for (const row of rows)
        row.hidden = !row.children[1].textContent.toLowerCase().includes(wanted);
    };
    return box;
  }

  // `chosen` is the set of ticked labels, which outlives the drawing.
  function draw(list, entry, chosen) {
    const { element, button } = ca.editForm;
    const answers = [...entry.answers];
    if (entry.blank && !entry.tickAll)
      answers.push({ label: BLANK, text: "Blank", total: entry.blank });
    const known = new Set(ca.questionChanges.labelsOf(answers));
    for (const label of chosen) if (!known.has(label)) chosen.delete(label);
    const rows = answers.map((answer, k) =>
      answerRow(list, entry, answer, entry.cases?.[k], chosen),
    );
    const tools = element("div", { className: "answer-tools" });
    const drawTools = () => {
      const buttons = actionsOn(list, entry, chosen).map(([text, name, act]) => {
        const node = button(text, name, act);
        node.dataset.focus = name;
        return node;
      });
      const what =
        list.questions && list.recodes
          ? "answers to merge, move, rename or filter"
          : "some to change them";
      const hint = element("span", { className: "hint" }, `Tick ${what}.`);
      tools.replaceChildren(...(buttons.length ? buttons : [hint]));
    };
    drawTools();
    const group = element("div", { className: "answers", role: "group" }, ...rows);
    group.ariaLabel = entry.text;
    group.onchange = drawTools;
    const unlisted = entry.count - entry.answers.length;
    return [
      rows.length >= SEARCHED_FROM && search(rows),
      entry.cases && element("p", { className: "caption figures" }, "cases, weighted %"),
      group,
      unlisted > 0 &&
        element("p", { className: "hint" }, `${count(unlisted)} more are not listed.`),
      tools,
    ].filter(Boolean);
  }

  ca.questionAnswers = { draw, rename, percent };
})(window.caExplorer);
