// On a phone the page is one long column. A bar leads to its parts, and new data leads to the map.
(() => {
  const PARTS = { Map: ".stage", Findings: ".reading", Controls: ".left > h2", Tables: "#details" };
  const isNarrow = matchMedia("(max-width: 799px)"); // as in phone.css
  let shown = null;

  function addBar() {
    const bar = Object.assign(document.createElement("nav"), {
      className: "jump-bar",
      ariaLabel: "Parts of the page",
    });
    for (const [textContent, selector] of Object.entries(PARTS)) {
      const onclick = () => document.querySelector(selector).scrollIntoView();
      bar.append(Object.assign(document.createElement("button"), { textContent, onclick }));
    }
    document.body.append(bar);
  }

  document.addEventListener("ca-reply", ({ detail: { study } }) => {
    if (!study) return;
    const subject = JSON.stringify([study.table, study.settings.method]);
    if (shown === null) addBar();
    else if (subject !== shown && isNarrow.matches) scrollTo(0, 0);
    shown = subject;
  });
})();
