// The help's words, and which of them explain a control. The terms are fetched once the first map
// is on show, and the rest when it is first wanted.
((ca) => {
  const CONTROLS = "button, select, input, textarea, summary, [role=slider]";
  const NOT_FETCHED = "The help could not be fetched from the server.";

  // A function that fetches a file once. A failure gives null, and the next call tries again.
  function fetcher(name, use) {
    let loading = null;
    return () => {
      loading ??= fetch(ca.addressOf(name))
        .then((response) => response.json())
        .then(use)
        .catch(() => null)
        .then((result) => {
          if (!result) loading = null;
          return result;
        });
      return loading;
    };
  }

  const loadTerms = fetcher("terms.json", (terms) => {
    document.dispatchEvent(new CustomEvent("ca-glossary", { detail: terms }));
    return terms;
  });

  const load = fetcher("help.json", async (rest) => {
    const terms = await loadTerms();
    ca.help.contents = terms && { ...rest, terms };
    return ca.help.contents;
  });

  function actionOf({ dataset }) {
    const holds = (name) => ({ set: { [name]: null } });
    if (dataset.addsTo) return holds(JSON.parse(dataset.addsTo)[0]);
    if (dataset.numberFor) return holds(dataset.numberFor);
    if (dataset.entries) return JSON.parse(dataset.entries)[0]?.[1] ?? {};
    return JSON.parse(dataset.act ?? "{}");
  }

  const applies = ({ methods }) => methods?.includes(document.body.dataset.method) ?? true;

  // It goes by what a control does and never by its words, which may be the user's own.
  function entryOf(control) {
    const { controls, methods } = ca.help.contents;
    if (control.dataset.method) return methods.find(({ key }) => key === control.dataset.method);
    const action = actionOf(control.closest("[data-number-for]") ?? control);
    const [verb] = Object.keys(action);
    const [setting, value] = Object.entries(action.set ?? {})[0] ?? [];
    const usable = controls.filter(applies);
    return (
      usable.find(({ selector }) => selector && control.matches(selector)) ??
      usable.find(({ sets }) => sets?.includes(setting) || sets?.includes(`${setting}=${value}`)) ??
      usable.find(({ does }) => does?.includes(verb))
    );
  }

  // A grid's own buttons and the help's need no explanation.
  const isControl = (node) => node.matches(CONTROLS) && !node.closest(".grid, .help");

  const controlsOnShow = () =>
    [...document.querySelectorAll(CONTROLS)].filter((x) => isControl(x) && x.checkVisibility());

  function controlAt(node) {
    const control = node.closest?.(CONTROLS) ?? node.closest?.("label")?.control;
    if (control) return isControl(control) ? control : null;
    return node.closest?.(".beta")?.querySelector("[role=slider]") ?? null;
  }

  document.addEventListener("ca-reply", () => setTimeout(loadTerms, 200));

  ca.help = { NOT_FETCHED, contents: null, load, applies, entryOf, controlAt, controlsOnShow };
})(window.caExplorer);
