// Stands in for the grid until its script has come. That is as large as the rest of the page, and
// many visits open no grid.

const page = /** @type {any} */ (window);
const { createElement, useEffect, useState } = page.React;

/** @type {unknown} */
let Grid = null;
/** @type {Promise<boolean> | null} */
let loading = null;

/** Whether it came. After a failure, the next call tries again. */
function load() {
  loading ??= new Promise((done) => {
    const script = document.createElement("script");
    script.src = window.caExplorer.addressOf("grid.js");
    script.onload = script.onerror = () => {
      // The script takes the stand-in's name. Left so, Dash would make each grid anew.
      if (page.dash_ag_grid === standIn) loading = null;
      else Grid = page.dash_ag_grid.AgGrid;
      page.dash_ag_grid = standIn;
      script.remove();
      done(Grid !== null);
    };
    document.head.append(script);
  });
  return loading;
}

/** @param {{style: object}} props */
function AgGrid(props) {
  const [state, setState] = useState(Grid ? "ready" : "loading");
  useEffect(() => {
    if (state === "loading") load().then((hasCome) => setState(hasCome ? "ready" : "failed"));
  }, [state]);
  if (state === "ready") return createElement(Grid, props);
  const again = { type: "button", "data-act": "{}", onClick: () => setState("loading") };
  const words =
    state === "loading"
      ? [createElement("span", { className: "after-a-while" }, "Loading the table…")]
      : [
          "The table could not be fetched from the server.",
          createElement("button", again, "Try again"),
        ];
  const box = { className: "grid-to-come", role: "status", style: props.style };
  return createElement("div", { ...box, "data-state": state }, ...words);
}
AgGrid.dashRenderType = true; // as the real one, which must know who changed its rows

const standIn = { AgGrid };
page.dash_ag_grid = standIn;
