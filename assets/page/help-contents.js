// The help's words, fetched once the first map is on show, and which of them explain a control.
((ca) => {
  const CONTROLS = "button, select, input, textarea, summary, [role=slider]";
  const address = document.querySelector("meta[name=ca-help]").content;
  let loading = null;

  // A failed fetch gives null, and is tried again at the next need.
  function load() {
    loading ??= fetch(address)
      .then((response) => response.json())
      .then((contents) => {
        ca.help.contents = contents;
        document.dispatchEvent(new Event("ca-help"));
        return contents;
      })
      .catch(() => {
        loading = null;
        return null;
      });
    return loading;
  }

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
  const isControl = (node) => node.matches(CONTROLS) && !node.closest(".ag-root-wrapper, .help");

  const controlsOnShow = () =>
    [...document.querySelectorAll(CONTROLS)].filter((x) => isControl(x) && x.checkVisibility());

  function controlAt(node) {
    const control = node.closest?.(CONTROLS) ?? node.closest?.("label")?.control;
    if (control) return isControl(control) ? control : null;
    return node.closest?.(".beta")?.querySelector("[role=slider]") ?? null;
  }

  document.addEventListener("ca-reply", () => ca.help.contents || setTimeout(load, 200));

  const root = address.replace(/[^/]*$/, "");
  ca.help = { contents: null, root, load, applies, entryOf, controlAt, controlsOnShow };
})(window.caExplorer);
