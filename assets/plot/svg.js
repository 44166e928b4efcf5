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

  function writeLines(text, [first, ...rest], spacing) {
    text.textContent = first;
    for (const line of rest)
      element(text, "tspan", { x: text.getAttribute("x"), dy: spacing }).textContent = line;
    return text;
  }

  ca.svg = { HALO, element, set, writeLines };
})(window.caExplorer);
