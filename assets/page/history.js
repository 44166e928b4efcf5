// Undo and Redo step through the studies that this tab has shown.
// Back and Forward step through its tables.
((ca) => {
  const KEPT = "ca-explorer-steps";
  const MOST_STEPS = 100;
  // What a control sends just after it is let go still belongs to the drag.
  const RELEASE_MS = 150;
  const byId = (id) => document.getElementById(id);

  let { steps, at } = ca.remembered("sessionStorage", KEPT) ?? { steps: [], at: -1 };
  let aim = at; // where Undo and Redo have got to, ahead of the server's reply
  let drag = null;
  let lastDrag = null; // that made the current step

  function save() {
    ca.remembered("sessionStorage", KEPT, { steps, at });
    byId("undo").setAttribute("aria-disabled", aim <= 0);
    byId("redo").setAttribute("aria-disabled", aim >= steps.length - 1);
  }

  function move(by) {
    // Undo takes back a change that is still on its way, and nothing more.
    const isChanging = document.body.dataset.busy === "true" && aim === at;
    const target = by < 0 && isChanging ? at : aim + by;
    if (!steps[target]) return;
    aim = target;
    save();
    ca.study.open(steps[aim], { cause: "step" });
  }

  // Which tab is open is no change to take back.
  function isSameWork(one, other) {
    const passing = JSON.parse(byId("page").dataset.notUndone);
    const work = ({ table, settings }) => [
      table,
      Object.entries(settings).filter(([name]) => !passing.includes(name)),
    ];
    return !!one && ca.study.same(work(one), work(other));
  }

  function record({ study, cause, refused, drag: madeBy }) {
    if (cause === "step" && !refused) at = aim;
    else if (cause === "step") forget((step) => step === steps[aim] && aim !== at);
    // A job's result can renumber the segments' names, which is no step of the user's.
    else if (cause !== "refresh" && !isSameWork(steps[at], study) && !(madeBy && madeBy === lastDrag)) {
      steps = [...steps.slice(0, at + 1).slice(1 - MOST_STEPS), study];
      at = steps.length - 1;
      lastDrag = madeBy;
    }
    steps[at] = study;
  }

  function forget(isGone) {
    at -= steps.slice(0, at + 1).filter(isGone).length;
    steps = steps.filter((step) => !isGone(step));
    aim = at;
  }

  document.addEventListener("ca-reply", ({ detail: reply }) => {
    const { study, before, cause } = reply;
    if (study) {
      record(reply);
      const isNewTable = before && before.table !== study.table && cause !== "back";
      try {
        history[isNewTable ? "pushState" : "replaceState"]({ study }, "");
      } catch {
        // Safari limits how often a page may write its history.
      }
    }
    aim = at;
    save();
  });

  window.addEventListener("popstate", ({ state }) => {
    if (state?.study) ca.study.open(state.study, { cause: "back" });
  });

  document.addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key)) return;
    // Typing has an undo of its own, and the page behind a modal dialog is out of reach.
    const isTyping =
      event.target.isContentEditable || event.target.closest?.("input:not([type=range]), textarea");
    if (isTyping || document.querySelector("dialog:modal") || (key === "y" && event.metaKey))
      return;
    event.preventDefault();
    move(key === "y" || event.shiftKey ? 1 : -1);
  });

  function startDrag({ timeStamp }) {
    drag = timeStamp;
  }

  function endDrag() {
    const ended = drag;
    setTimeout(() => {
      if (drag === ended) drag = null;
    }, RELEASE_MS);
  }

  // A press that never moves is a click, and a key that is held down is a drag.
  const onCapture = (type, listener) => window.addEventListener(type, listener, true);
  onCapture("pointerdown", () => {
    drag = null;
  });
  onCapture("pointermove", (event) => event.buttons && !drag && startDrag(event));
  onCapture("keydown", (event) => {
    if (!event.repeat) drag = null;
    if (!drag && event.key?.startsWith("Arrow")) startDrag(event);
  });
  for (const type of ["pointerup", "pointercancel", "keyup"]) onCapture(type, endDrag);

  Object.assign(ca.actions, { undo: () => move(-1), redo: () => move(1) });

  ca.history = {
    drag: () => drag,
    // When a table gets another reference, or with none given, when it is deleted.
    replaceTable(old, table) {
      if (table) steps = steps.map((step) => (step.table === old ? { ...step, table } : step));
      else forget((step) => step.table === old);
      save();
    },
  };
})(window.caExplorer);
