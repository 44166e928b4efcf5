// Makes SVG elements. Text goes in as text, never as markup.
((ca) => {
  const NAMESPACE = "http://www.w3.org/2000/svg";

  function set(node, attributes) {
    for (const [name, value] of Object.entries(attributes)) if (value != null) node.setAttribute(name, value);
    return node;
  }

  function element(parent, name, attributes = {}) {
    const node = set(document.createElementNS(NAMESPACE, name), attributes);
    parent?.append(node);
    return node;
  }

  ca.svg = { element, set };
})(window.caExplorer);
