// The panel that the Help button opens. It stands beside the page, so that steps can be followed.
((ca) => {
  const { element, button } = ca.editForm;
  const HOW =
    "To ask about a control, point at it and click its “?”, or press F1 on it. " +
    "Click a dotted word for its meaning.";
  const isNarrow = matchMedia("(max-width: 799px)"); // as in phone.css
  let panel = null;
  let shown = "page";

  const hint = (...words) => element("p", { className: "hint" }, ...words);
  const section = (title, parts) => (parts.length ? [element("h3", {}, title), ...parts] : []);
  const link = (text, name, act) => button(text, name, act, "link");
  const exampleOf = (wanted) => ca.help.contents.examples.find(({ key }) => key === wanted);

  function openExample({ key, settings }, method) {
    const isOwn = !method || method === (settings.method ?? "ca");
    const chosen = isOwn ? settings : { method, names: settings.names ?? {} };
    ca.study.open({ table: `example:${key}`, settings: chosen });
    if (isNarrow.matches) close();
  }

  function fileLink({ file }) {
    return element("a", { href: `${ca.root()}examples/${file}`, download: file }, `Save ${file}`);
  }

  const definition = ({ title, text }) =>
    element("article", {}, element("h4", {}, title), element("p", {}, text));

  function method({ key, title, name, have, text, example }) {
    const show = () => openExample(exampleOf(example), key);
    return element(
      "article",
      {},
      element("h4", {}, have),
      element("p", {}, `Choose “${title}”`),
      element("p", {}, text),
      hint(`${name}. `, link("See it on an example", `See it on an example: ${name}`, show)),
    );
  }

  function card(example) {
    const { key, title, text, source } = example;
    const picture = element("img", { src: `${ca.root()}assets/examples/${key}.png`, alt: "" });
    const open = link(title, `Open ${title}`, () => openExample(example));
    const words = [element("h4", {}, open), element("p", {}, text)];
    const credit = hint(`${example.method}. ${source} `, fileLink(example));
    return element("article", { className: "example" }, picture, ...words, credit);
  }

  // **Stars** stand round the words that are on the page.
  const withBold = (text) => text.split("**").map((x, k) => (k % 2 ? element("b", {}, x) : x));

  function walk({ title, text, example, steps }) {
    const items = steps.map((step) => element("li", {}, ...withBold(step.text)));
    const opening = element("p", {}, `${text} `, fileLink(exampleOf(example)));
    const parts = [element("summary", {}, title), opening, element("ol", {}, ...items)];
    return element("details", {}, ...parts);
  }

  function thisPage() {
    const controls = new Set(ca.help.controlsOnShow().map(ca.help.entryOf));
    const own = [...controls].filter((entry) => entry && !entry.have);
    return [
      hint(HOW),
      ...section("Terms on this page", ca.terms.within(document.body).map(definition)),
      ...section("Controls on this page", own.map(definition)),
    ];
  }

  const gallery = ({ examples }) =>
    [...new Set(examples.map(({ field }) => field))].flatMap((name) =>
      section(name, examples.filter(({ field }) => field === name).map(card)),
    );

  const TABS = {
    page: ["This page", thisPage],
    methods: ["Which method?", ({ methods }) => section("What do you have?", methods.map(method))],
    examples: ["Examples", gallery],
    walks: ["Walk-throughs", ({ walks }) => walks.map(walk)],
    terms: ["Glossary", ({ terms }) => section("Terms", terms.map(definition))],
  };

  // So that "cos2" finds cos², and "benzecri" Benzécri.
  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

  function found(contents, query) {
    const words = plain(query).split(/\s+/);
    const has = (...texts) => words.every((word) => plain(texts.flat().join(" ")).includes(word));
    const isNamed = ({ title, words: spellings = [] }) => has(title, spellings);
    const isAbout = ({ title, text, have, name, field, method: used, steps = [] }) =>
      has(title, text, have, name, field, used, ...steps.map((step) => step.text));
    const matching = (entries, draw) =>
      [...new Set([...entries.filter(isNamed), ...entries.filter(isAbout)])].map(draw);
    return [
      ...section("Terms", matching(contents.terms, definition)),
      ...section("Headings in the summary", matching(contents.headings, definition)),
      ...section("Controls", matching(contents.controls, definition)),
      ...section("Methods", matching(contents.methods, method)),
      ...section("Examples", matching(contents.examples, card)),
      ...section("Walk-throughs", matching(contents.walks, walk)),
    ];
  }

  function draw() {
    const { search, tabs, body, status } = panel;
    const [query, { contents }] = [search.value.trim(), ca.help];
    for (const tab of tabs) tab.ariaPressed = !query && tab.value === shown;
    const parts = query ? found(contents, query) : TABS[shown][1](contents);
    const count = parts.filter(({ tagName }) => tagName !== "H3").length;
    status.textContent = query ? `${count || "Nothing"} found` : "";
    body.replaceChildren(...parts);
  }

  function show(name) {
    shown = name;
    panel.search.value = "";
    draw();
    panel.body.scrollTo(0, 0);
  }

  const close = () => panel.node.close();

  function make() {
    const search = element("input", { type: "search", placeholder: "Search the help" });
    search.ariaLabel = search.placeholder;
    search.oninput = () => {
      draw();
      panel.body.scrollTo(0, 0);
    };
    const tabs = Object.entries(TABS).map(([value, [text]]) =>
      Object.assign(
        button(text, text, () => show(value)),
        { value, title: "" },
      ),
    );
    const status = Object.assign(hint(), { role: "status" });
    const body = element("div", { className: "help-body", tabIndex: 0, role: "group" });
    body.ariaLabel = "Explanations";
    const head = [element("h2", {}, "Help"), search, button("Close", "Close help", close, "quiet")];
    const node = element(
      "dialog",
      { id: "help", className: "help", ariaLabel: "Help" },
      element("div", { className: "head" }, ...head),
      element("div", { className: "help-tabs" }, ...tabs),
      status,
      body,
    );
    node.onkeydown = ({ key }) => key === "Escape" && !search.value && close();
    node.onclose = () => document.body.toggleAttribute("data-help", node.open);
    document.body.append(node);
    return { node, search, tabs, status, body };
  }

  // With no part named, the button opens the panel as it was left, or closes it.
  ca.actions.help = async (name) => {
    if (panel?.node.open && !name) return close();
    if (!(await ca.help.load())) return ca.alert(ca.help.NOT_FETCHED);
    const isNew = !panel;
    panel ??= make();
    document.body.dataset.help = "";
    // On a phone it covers the page, which must then be out of the keyboard's reach.
    if (!panel.node.open) panel.node[isNarrow.matches ? "showModal" : "show"]();
    if (name || isNew || shown === "page") show(name || shown);
    (isNarrow.matches ? panel.body : panel.search).focus();
  };

  document.addEventListener("ca-terms", () => {
    if (panel?.node.open && shown === "page" && !panel.search.value) draw();
  });
})(window.caExplorer);
