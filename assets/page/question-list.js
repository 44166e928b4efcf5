// Draws the list of questions from its `data-questions`. An entry that has not changed keeps its
// elements, so a reply from the server closes no menu and wipes nothing that is being typed.
((ca) => {
  const SEARCHED_FROM = 8;
  const LONG = 36; // letters of a wording that needs the whole width
  const ROLES = {
    active: "Active",
    supplementary: "Supplementary",
    weight: "Weight",
    cluster: "Cluster",
    stratum: "Stratum",
    unused: "Unused",
  };
  const DESIGN = ["cluster", "stratum"];
  const WEIGHTS = { weighted: "a sampling weight", counts: "a count of identical cases" };
  const chosen = new Set(); // the ticked answers of the open entry
  const ticked = new Set(); // the names of the entries that are changed together
  let lastTicked = null;
  let source = null;
  let list = null;
  let rows = new Map();
  let opened = null;
  let frame = null;

  const number = (value) =>
    value.toLocaleString("en", { maximumSignificantDigits: 6, useGrouping: "min2" });
  const plural = (n, one, many = `${one}s`) => `${number(n)} ${n === 1 ? one : many}`;

  function rolesOf({ kind, canBeNumber, role, tickAll }) {
    if (kind === "identifier" || kind === "score" || !list.questions) return [];
    if (kind === "weight") return ["weight", "unused"];
    const canWeigh = list.recodes && (kind !== "question" || canBeNumber || role === "weight");
    const sampling = [...(canWeigh ? ["weight"] : []), ...(list.recodes && !tickAll ? DESIGN : [])];
    if (!list.survey) return kind === "question" ? [] : [...sampling, "unused"];
    return [...(kind === "question" ? ["active"] : []), "supplementary", ...sampling, "unused"];
  }

  function summaryOf(entry) {
    const { kind, answers = [], span } = entry;
    const blank = entry.blankShare ?? entry.blank / entry.whole;
    const passive = answers.filter((answer) => answer.passive).length;
    const nouns = list.questions
      ? [entry.tickAll ? "option" : "answer"]
      : ["category", "categories"];
    return [
      entry.heading,
      list.questions && entry.text !== entry.name && entry.name,
      entry.isId && "the cases' id",
      kind === "identifier" && !entry.isId && "too many different values to analyse",
      kind === "score" && "a score for each product",
      kind === "weight" && "the file's weight",
      entry.design && `the sample's ${entry.design}`,
      kind === "number" && (span ? span.map(number).join(" to ") : "a number"),
      entry.tickAll &&
        (entry.tickAll === entry.name ? "tick all that apply" : "one side of a grid"),
      kind === "question" && plural(entry.count, ...(entry.bands ? ["band"] : nouns)),
      blank > 0 && `${ca.questionAnswers.percent(blank)} blank`,
      passive && `${passive} passive`,
    ].filter(Boolean);
  }

  function menu(name, texts, value, choose) {
    const options = Object.entries(texts).map(([key, text]) => new Option(text, key));
    const node = ca.editForm.element("select", { ariaLabel: name }, ...options);
    node.value = value;
    Object.assign(node.dataset, { focus: name, value });
    node.onchange = () => ca.study.change(choose(node.value));
    return node;
  }

  function roleOf(entry) {
    const offered = rolesOf(entry);
    if (!offered.length) {
      const isCrossed = entry.role === "active";
      return isCrossed ? ca.editForm.element("small", { className: "crossed" }, "crossed") : "";
    }
    const texts = Object.fromEntries(offered.map((role) => [role, ROLES[role]]));
    const choose = (role) => ca.questionChanges.role(list, entry, role);
    return menu(`Role of ${entry.name}`, texts, entry.role, choose);
  }

  function weightKind() {
    const { element } = ca.editForm;
    const select = menu("Each weight is", WEIGHTS, list.cells, (cells) => ({ cells }));
    const caption = element("span", { className: "caption" }, "Each weight is");
    return element("label", { className: "field" }, caption, select);
  }

  function orderSwitch(entry) {
    const flip = () =>
      ca.study.change(ca.questionChanges.withValue("in_order", entry, !entry.ordered));
    const node = ca.editForm.button("Answers are in order", "Answers are in order", flip, "switch");
    node.dataset.focus = "in order";
    return Object.assign(node, { role: "switch", ariaChecked: entry.ordered });
  }

  function linksOf(entry) {
    const { asNumber, asQuestion, designed, uncut, withValue } = ca.questionChanges;
    const { button, element } = ca.editForm;
    const link = (applies, text, settings) =>
      applies && button(text, text, () => ca.study.change(settings()), "link");
    const unfiltered = () => ({
      ...withValue("filters", entry, null),
      ...withValue("dropped", entry, null),
      ...withValue("ranges", entry, null),
    });
    const named = [{ key: entry.name, value: entry.text, hint: entry.name }];
    const heading = `Rename the ${entry.answers ? "question" : "variable"}`;
    const rename = (event) => ca.questionAnswers.rename(event.currentTarget, heading, named);
    const lacksMenu = list.questions && list.recodes && !entry.tickAll && !rolesOf(entry).length;
    const links = [
      link(entry.filtered || entry.range, "Remove its filter", unfiltered),
      link(entry.within, "Stop looking within it", () => withValue("within", entry, null)),
      link(entry.reordered, "Restore the order", () => withValue("category_order", entry, null)),
      link(entry.bands, "Remove the bands", () => uncut(entry)),
      link(entry.canBeNumber, "Treat as a number", () => asNumber(list, entry)),
      link(entry.kind === "number" && entry.wasQuestion, "Treat as a question", () =>
        asQuestion(list, entry),
      ),
      ...DESIGN.map((role) =>
        link(lacksMenu && !entry.design, `Use as the sample's ${role}`, () =>
          designed(entry, role),
        ),
      ),
      link(entry.design, `Stop using as the ${entry.design}`, () => designed(entry)),
      list.questions && entry.kind !== "weight" && button(heading, heading, rename, "link"),
    ];
    return element("div", { className: "question-links" }, ...links.filter(Boolean));
  }

  function bodyOf(entry) {
    const parts = [
      entry.role === "weight" && list.cells in WEIGHTS && weightKind(),
      entry.answers && ca.questionAnswers.draw(list, entry, chosen),
      entry.answers && list.survey && list.recodes && !entry.tickAll && orderSwitch(entry),
      "span" in entry && ca.questionNumbers.draw(list, entry),
      linksOf(entry),
    ];
    const body = ca.editForm.element("div", { className: "question-body" });
    body.append(...parts.flat().filter(Boolean));
    return body;
  }

  function toggle(name) {
    opened = opened === name ? null : name;
    chosen.clear();
    drawRows();
    rows.get(name).node.scrollIntoView({ block: "nearest" });
  }

  const canBeTicked = (entry) => list.survey && rolesOf(entry).includes("supplementary");

  // With Shift, all that are listed from the last one that was ticked.
  function tick(name, isOn, isRange) {
    const names = found().flatMap((entry) => (canBeTicked(entry) ? [entry.name] : []));
    const ends = [names.indexOf(isRange ? lastTicked : name), names.indexOf(name)];
    const range = ends.includes(-1)
      ? [name]
      : names.slice(Math.min(...ends), Math.max(...ends) + 1);
    for (const one of range) ticked[isOn ? "add" : "delete"](one);
    lastTicked = name;
    applySearch();
  }

  function untick() {
    ticked.clear();
    lastTicked = null;
    applySearch();
  }

  // The arrow keys lead from box to box, and with Shift they tick on the way.
  function stepFrom(name, event) {
    if (event.key === " " && event.shiftKey) {
      event.preventDefault();
      return tick(name, !ticked.has(name), true);
    }
    if (event.key === "Enter" && ticked.size) {
      event.preventDefault();
      return frame.buttons.at(-1).focus();
    }
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const boxes = [...frame.items.querySelectorAll(":scope > li:not([hidden]) > .tick")];
    const next = boxes[boxes.indexOf(event.target) + step];
    next?.focus();
    if (!next || !event.shiftKey) return;
    tick(name, true, false);
    tick(next.parentNode.dataset.question, true, false);
  }

  function tickBox(entry) {
    if (!canBeTicked(entry)) return "";
    const box = ca.editForm.element("input", { type: "checkbox", className: "tick" });
    box.ariaLabel = `Tick ${entry.text}`;
    box.title = "Tick several to give them one role or heading. Shift ticks a range.";
    box.dataset.focus = "tick";
    box.onclick = ({ shiftKey }) => tick(entry.name, box.checked, shiftKey);
    box.onkeydown = (event) => stepFrom(entry.name, event);
    return box;
  }

  function rowOf(entry) {
    const { element } = ca.editForm;
    const isOpen = entry.name === opened;
    const opens =
      !["identifier", "score"].includes(entry.kind) &&
      (entry.kind !== "weight" || entry.role !== "unused");
    const summary = element("small", {}, summaryOf(entry).join(" · "));
    if (entry.filtered || entry.range) summary.prepend(element("mark", {}, "filter"), " ");
    if (entry.within) summary.prepend(element("mark", {}, "within"), " ");
    const text = element("span", {}, (!isOpen && entry.short) || entry.text);
    const head = element(opens ? "button" : "div", { title: entry.text }, text, summary);
    head.className = "question-name";
    head.dataset.focus = "name";
    if (opens) Object.assign(head, { ariaExpanded: isOpen, onclick: () => toggle(entry.name) });
    const body = isOpen && opens ? bodyOf(entry) : "";
    const node = element("li", {}, tickBox(entry), head, roleOf(entry), body);
    node.classList.toggle("tickable", Boolean(list.survey));
    node.classList.toggle("long", text.textContent.length > LONG && rolesOf(entry).length > 0);
    node.dataset.question = entry.name;
    node.dataset.role = list.survey || !opens ? (entry.role ?? "unused") : "";
    return node;
  }

  // Puts a new drawing in the old one's place, with the keyboard and the scroll where they were.
  function replaceRow(old, node) {
    const hadFocus = old.contains(document.activeElement);
    const key = document.activeElement.dataset.focus;
    const scrolled = old.querySelector(".answers")?.scrollTop ?? 0;
    old.replaceWith(node);
    node.querySelector(".answers")?.scrollTo(0, scrolled);
    const controls = [...node.querySelectorAll("[data-focus]")];
    const same = controls.find(({ dataset }) => dataset.focus === key);
    if (hadFocus) (same ?? controls[0]).focus({ preventScroll: true });
  }

  function drawRows() {
    const { entries, usual, ...about } = list;
    const drawn = entries.map((entry) => {
      const state = JSON.stringify([entry, about, entry.name === opened]);
      const old = rows.get(entry.name);
      if (old?.state === state) return [entry.name, old];
      const node = rowOf(entry);
      if (old) replaceRow(old.node, node);
      return [entry.name, { state, node }];
    });
    rows = new Map(drawn);
    const nodes = drawn.map(([, { node }]) => node);
    const shown = frame.items.children;
    if (nodes.length !== shown.length || nodes.some((node, k) => node !== shown[k])) {
      frame.items.replaceChildren(...nodes);
      rows.get(opened)?.node.scrollIntoView({ block: "nearest" });
    }
    applySearch();
  }

  // Every word must be in its name or wording; failing that, in its kind and role, or its answers.
  function found() {
    const words = frame.search.hidden ? [] : frame.search.value.toLowerCase().split(/\s+/);
    const wording = ({ name, text, heading }) => `${name} ${text} ${heading ?? ""}`;
    const withAnswers = (entry) =>
      `${wording(entry)} ${(entry.answers ?? []).map(ca.questionChanges.textOf).join(" ")}`;
    const matching = (textOf) =>
      list.entries.filter((entry) => {
        const text = textOf(entry).toLowerCase();
        return words.every((word) => text.includes(word));
      });
    const sort = ({ kind, bands, role, filtered, range }) =>
      `${bands ? "number" : kind} ${role} ${filtered || range ? "filtered" : ""}`;
    return [wording, sort, withAnswers].map(matching).find((some) => some.length) ?? [];
  }

  // What the links over the list act on.
  const targets = () =>
    ticked.size ? list.entries.filter(({ name }) => ticked.has(name)) : found();

  function setAll(role) {
    const { askedAs } = ca.questionChanges;
    const takes = (entry) =>
      role === "active"
        ? list.usual.includes(askedAs(entry)) || (ticked.size && entry.kind === "question")
        : rolesOf(entry).includes("supplementary") && !["weight", ...DESIGN].includes(entry.role);
    const names = targets().flatMap((entry) => (takes(entry) ? [askedAs(entry)] : []));
    ca.study.change(ca.questionChanges.roles(list, names, role));
    untick();
  }

  function askHeading({ currentTarget }) {
    const questions = targets().filter(({ kind }) => kind === "question");
    const names = [...new Set(questions.map(ca.questionChanges.askedAs))];
    const last = lastTicked;
    // One heading for every question says nothing.
    if (!ticked.size && found().length === rows.size) {
      frame.advice.hidden = false;
      return frame.items.querySelector(".tick")?.focus();
    }
    if (!names.length) return ca.alert("Only questions take a heading, and a number does not.");
    ca.headings.ask(currentTarget, names, () => {
      untick();
      rows.get(last)?.node.querySelector(".tick")?.focus();
    });
  }

  function applySearch() {
    const names = new Set(found().map(({ name }) => name));
    for (const [name, { node }] of rows) node.hidden = !names.has(name) && name !== opened;
    const isAll = names.size === rows.size;
    for (const name of ticked) if (!list.survey || !rows.has(name)) ticked.delete(name);
    for (const box of frame.items.querySelectorAll(".tick"))
      box.checked = ticked.has(box.parentNode.dataset.question);
    frame.all.hidden = !list.survey || !(names.size || ticked.size);
    frame.which.textContent = isAll ? "Make all" : `Make ${names.size} found`;
    if (ticked.size) frame.which.textContent = `Make ${ticked.size} ticked`;
    frame.clear.hidden = !ticked.size;
    frame.advice.hidden ||= ticked.size > 0;
    frame.none.hidden = names.size > 0;
  }

  // The open entry stays in sight when a change to it ends its match, but not for a new search.
  function searched() {
    if (!found().some(({ name }) => name === opened)) opened = null;
    drawRows();
  }

  function makeFrame() {
    const { element, button } = ca.editForm;
    const search = element("input", { type: "search", placeholder: "Find a question" });
    Object.assign(search, { ariaLabel: "Find a question", oninput: searched });
    const which = element("span", { role: "status" });
    const buttons = ["active", "supplementary", "unused"].map((role) =>
      button(role, `Make those listed ${role}`, () => setAll(role), "link"),
    );
    buttons.push(button("Put under a heading…", "Put under a heading", askHeading, "link heading"));
    const clear = button("Untick", "Untick all questions", untick, "link untick");
    const advice = element("span", { role: "alert", hidden: true }, "Tick its questions first.");
    const roles = element("div", {}, which, ...buttons.slice(0, -1));
    const more = element("div", {}, buttons.at(-1), advice, clear);
    const all = element("div", { className: "question-all" }, roles, more);
    const items = element("ul", { className: "questions" });
    const none = element("p", { className: "hint" }, "No question or answer has these words.");
    const node = element("div", {}, search, all, items, none);
    return { node, search, all, which, buttons, clear, advice, items, none };
  }

  function show() {
    const holder = document.getElementById("question-list");
    if (!holder) [source, list] = [null, null];
    if (!holder || (holder.dataset.questions === source && holder.firstChild)) return;
    const wasSurvey = list?.survey;
    source = holder.dataset.questions;
    list = JSON.parse(source);
    frame ??= makeFrame();
    if (frame.node.parentNode !== holder) holder.append(frame.node);
    if (list.questions && list.survey !== wasSurvey) holder.closest("details").open = list.survey;
    frame.search.hidden = !list.questions || list.entries.length < SEARCHED_FROM;
    drawRows();
  }

  new MutationObserver(show).observe(document.body, {
    subtree: true,
    childList: true,
    attributeFilter: ["data-questions"],
  });

  document.addEventListener("ca-reply", ({ detail: { study, before, refused } }) => {
    if (!list) return;
    if (study && before && study.table !== before.table) {
      frame.search.value = "";
      opened = null;
      ticked.clear();
      drawRows();
    }
    // A choice that was refused leaves the list as it was, so its menu must be put back.
    for (const select of refused || !study ? frame.items.querySelectorAll("[data-value]") : [])
      select.value = select.dataset.value;
  });

  // The change that merges these points of a map, if they are categories of one variable.
  function merging(keys) {
    for (const entry of keys.length > 1 && list?.recodes ? list.entries : []) {
      const wanted = new Set(keys);
      const answers = entry.answers?.filter(({ label }) => wanted.has(`${entry.name}: ${label}`));
      if (answers?.length === wanted.size) return ca.questionChanges.merge(entry, answers);
    }
    return null;
  }

  ca.questions = { merging };
})(window.caExplorer);
