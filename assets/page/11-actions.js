// Controls hold no state: each carries, as JSON, the action that it stands for.
(function (ca) {
  "use strict";

  const byId = (id) => document.getElementById(id);

  ca.actions = {
    set: (settings) => ca.study.change(settings),
    cross: (crossed) => ca.study.change({ ...JSON.parse(byId("page").dataset.resetOnCrossing), crossed }),
    study: (study) => ca.study.open(study),
    export: (format) => ca.send("export-request", { format, study: ca.study.accepted() }),
    dialog(id) {
      if (!byId(id).open) byId(id).showModal();
      byId(id).querySelector("textarea")?.select();
    },
    close: (id) => byId(id).close(),
    dismiss: () => dash_clientside.set_props("alert", { children: null }),
  };

  ca.act = (action) => {
    for (const [verb, argument] of Object.entries(action)) ca.actions[verb](argument);
  };

  // Each offer is a button's text and its action.
  ca.alert = (message, offers = [], kind = "alert") => {
    const part = (type, props) => ({ namespace: "dash_html_components", type, props });
    const button = (children, action, className) =>
      part("Button", { children, className, "data-act": JSON.stringify(action) });
    const children = [
      part("P", { children: message }),
      ...offers.map(([text, action]) => button(text, action)),
      button("Dismiss", { dismiss: 1 }, "quiet"),
    ];
    dash_clientside.set_props("alert", { children: part("Div", { className: kind, children }) });
  };

  ca.showSnippet = (text) => {
    if (!text) return;
    byId("snippet").textContent = text;
    ca.act({ dialog: "python-dialog", copy: "snippet" });
  };

  function pickRow(target) {
    const row = target.closest?.("[data-points] .ag-row");
    const key = row && JSON.parse(row.closest("[data-points]").dataset.points)[row.getAttribute("row-id")];
    if (key) ca.maps.pick(key);
  }

  function closeMenus(except) {
    if (except?.closest(".help-tip, .edit-form")) return; // these belong to what opened them
    for (const menu of document.querySelectorAll("details.menu[open]")) menu.open = menu.contains(except);
  }

  document.addEventListener("click", ({ target }) => {
    const control = target.closest?.("[data-act]");
    if (control) ca.act(JSON.parse(control.dataset.act));
    if (target.isConnected) closeMenus(control?.closest(".closes") ? null : target);
    pickRow(target);
  });

  document.addEventListener("change", ({ target }) => target.closest(".closes") && closeMenus(null));

  function countFound() {
    if (!byId("find")) return;
    const text = byId("find").value.trim() ? `${ca.maps.found().length || "None"} found` : "";
    if (byId("found").textContent !== text) byId("found").textContent = text; // which is read aloud
  }

  document.addEventListener("input", ({ target }) => {
    if (target.id !== "find") return;
    ca.maps.find(target.value);
    countFound();
  });
  document.addEventListener("ca-drawn", countFound);

  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (key === "Escape") {
      target.closest?.("details.menu[open]")?.querySelector("summary").focus();
      closeMenus(null);
      byId("share-dialog").close();
    }
    if (key === "Enter" && target.id === "find") {
      const [first] = ca.maps.find(target.value);
      if (first) ca.maps.pick(first.key, { staysPicked: true });
    }
    if (key === "Enter") pickRow(target);
    if (target.getAttribute?.("role") === "tab" && (key === "ArrowLeft" || key === "ArrowRight")) {
      target[key === "ArrowLeft" ? "previousElementSibling" : "nextElementSibling"]?.focus();
    }
  });
})(window.caExplorer);
