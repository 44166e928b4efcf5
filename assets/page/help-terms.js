// Dots the first use of each term in the reading and in the tab on show. The dots are a highlight
// over the text, so the elements stay as Dash made them and a screen reader hears whole sentences.
((ca) => {
  const PARTS = {
    aside: ".part p, .part h3, .notes li, thead th, .hint",
    tab: "thead th, .ag-header-cell-text, h3, figcaption > span, .hint",
  };
  // These hold the user's words, or do something else when they are clicked.
  const SKIPPED = "b, button, .picked h3, .segments, .of-file, .characteristic-lists h3";
  const WAIT_MS = 120;
  const WORD = "[\\p{L}\\p{N}_]";
  const marked = { aside: [], tab: [] };
  let spellings = null;
  let pattern = null;
  let timer = null;

  function learn(terms) {
    const pairs = terms.flatMap((term) =>
      (term.words ?? []).map((word) => [word.toLowerCase(), term]),
    );
    spellings = new Map(pairs.sort(([one], [other]) => other.length - one.length));
    // No spelling has a sign that a pattern treats specially; a test holds that.
    pattern = new RegExp(`(?<!${WORD})(${[...spellings.keys()].join("|")})(?!${WORD})`, "giu");
  }

  const usesIn = (text) =>
    [...text.matchAll(pattern)]
      .map(({ 0: word, index }) => ({ word, index, term: spellings.get(word.toLowerCase()) }))
      .filter(({ term }) => term);

  function find(part, own) {
    const found = new Map();
    const walker = document.createTreeWalker(document.getElementById(part), NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
      const { currentNode: node } = walker;
      const holder = node.parentElement;
      if (!holder.closest(PARTS[part]) || holder.closest(SKIPPED)) continue;
      for (const { word, index, term } of usesIn(node.data)) {
        // A heading is read by itself, so it is dotted even after a sentence that has the term.
        const key = holder.closest("th, .ag-header-cell") ? `heading ${term.title}` : term.title;
        if (found.has(key) || own.includes(word.toLowerCase())) continue;
        if (!ca.help.applies(term) || !holder.checkVisibility()) continue;
        const range = new Range();
        range.setStart(node, index);
        range.setEnd(node, index + word.replace(/ [<=≤]$/, "").length);
        found.set(key, { term, range });
      }
    }
    return [...found.values()];
  }

  const all = () => [...marked.aside, ...marked.tab];

  function mark() {
    const own = JSON.parse(document.getElementById("read-summary")?.dataset.ownTerms ?? "[]");
    for (const part of Object.keys(PARTS)) marked[part] = find(part, own);
    CSS.highlights?.set("term", new Highlight(...all().map(({ range }) => range)));
    document.dispatchEvent(new Event("ca-terms"));
  }

  function markSoon() {
    clearTimeout(timer);
    timer = setTimeout(mark, WAIT_MS);
  }

  document.addEventListener("ca-glossary", ({ detail: terms }) => {
    learn(terms);
    const observer = new MutationObserver(markSoon);
    const changes = { subtree: true, childList: true, characterData: true };
    for (const part of Object.keys(PARTS)) observer.observe(document.getElementById(part), changes);
    document.getElementById("aside").addEventListener("toggle", markSoon, true);
    document.addEventListener("ca-reply", markSoon);
    mark();
  });

  const within = (node) => all().filter(({ range }) => node.contains(range.startContainer));

  // `slack` widens a word, for a finger.
  const at = ({ target, clientX: x, clientY: y }, slack = 1) =>
    all().find(
      ({ range }) =>
        range.startContainer.parentElement === target &&
        [...range.getClientRects()].some(
          ({ left, right, top, bottom }) =>
            x > left - slack && x < right + slack && y > top - slack && y < bottom + slack,
        ),
    );

  const distinct = (uses) => [...new Set(uses.map(({ term }) => term))];

  ca.terms = {
    at,
    within: (node) => distinct(within(node)),
    usedBy: (text) => distinct(usesIn(text)),
  };
})(window.caExplorer);
