// Makes SVG elements. Text goes in as text, never as markup.
((ca) => {
  const NAMESPACE = "http://www.w3.org/2000/svg";
  // A white edge keeps letters legible over lines.
  const HALO = {
    stroke: "#fff",
    "stroke-width": 3,
    "stroke-opacity": 0.85,
    "stroke-linejoin": "round",
    "paint-order": "stroke",
  };

  const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{1e800}-\u{1efff}]/u;

  function set(node, attributes) {
    for (const [name, value] of Object.entries(attributes))
      if (value != null) node.setAttribute(name, value);
    return node;
  }

  function element(parent, name, attributes = {}) {
    const node = set(document.createElementNS(NAMESPACE, name), attributes);
    parent?.append(node);
    return node;
  }

  // A text that starts in Arabic or Hebrew reads from the right, numbers and brackets included.
  // Embedding marks say so to every program, and unlike `direction` they leave its anchor alone.
  function directed(lines) {
    const first = lines.join("").match(/\p{L}/u)?.[0] ?? "";
    return RIGHT_TO_LEFT.test(first) ? lines.map((line) => `\u202b${line.trimEnd()}\u202c`) : lines;
  }

  function writeLines(text, [first, ...rest], spacing) {
    text.textContent = first;
    for (const line of rest)
      element(text, "tspan", { x: text.getAttribute("x"), dy: spacing }).textContent = line;
    return text;
  }

  // For words that change on every frame. A new text node would wake all that watches the page for
  // new elements, and have its styles worked out again.
  function rewrite(node, words) {
    const only = node.childNodes.length === 1 && node.firstChild;
    if (!(only instanceof Text)) node.textContent = words;
    else if (only.data !== words) only.data = words;
  }

  ca.svg = { HALO, directed, element, rewrite, set, writeLines };
})(window.caExplorer);
