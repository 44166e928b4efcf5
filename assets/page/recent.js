// This browser's recent studies and its links, to reopen or delete. The server keeps no such list.
((ca) => {
  const KEPT = "ca-explorer-recent";
  const MOST_STUDIES = 30;
  const HOUR_MS = 3_600_000;
  const byId = (id) => document.getElementById(id);

  // An entry is {study, name, method, time, tables, format}. Its tables are its readings and added
  // waves. One without a format is of format 2, which chose its segments by another rule.
  function upgraded(entry) {
    if (entry.format || entry.study.settings?.segments !== "auto") return entry;
    const settings = { ...entry.study.settings, segments: "auto-from-3" };
    return { ...entry, study: { ...entry.study, settings } };
  }
  const entries = () => (ca.remembered("localStorage", KEPT) ?? []).map(upgraded);
  const save = (list) => ca.remembered("localStorage", KEPT, list.slice(0, MOST_STUDIES));

  document.addEventListener("ca-reply", ({ detail: reply }) => {
    const { study, before, cause, name, method } = reply;
    if (!study) return;
    const isChange = before?.table === study.table && !ca.study.same(before, study);
    if (study.table.startsWith("example:") && !isChange) return;
    const tables = cause === "continues" && before ? [before.table, study.table] : [study.table];
    const isSame = (entry) => entry.tables.some((table) => tables.includes(table));
    const list = entries();
    const all = new Set([...list.filter(isSame).flatMap((entry) => entry.tables), ...tables]);
    const others = list.filter((entry) => !isSame(entry));
    save([{ study, name, method, time: Date.now(), tables: [...all], format: 3 }, ...others]);
  });

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children.filter(Boolean));
    return made;
  }

  function button(text, action, name) {
    const made = element("button", { type: "button", textContent: text });
    made.dataset.act = JSON.stringify(action);
    made.setAttribute("aria-label", `${text} ${name}`);
    return made;
  }

  // Nothing brings a deleted thing back, so the first click only asks.
  function deleteButton(action, name) {
    const made = button("Delete", {}, name);
    made.className = "quiet";
    made.onclick = (event) => {
      event.stopPropagation();
      made.onclick = null;
      made.dataset.act = JSON.stringify(action);
      Object.assign(made, { textContent: "Delete for good?", className: "danger" });
      made.setAttribute("aria-label", `Delete ${name} for good`);
    };
    return made;
  }

  function item(name, facts, ...buttons) {
    const hint = element("span", { className: "hint" }, facts.filter(Boolean).join(" · "));
    const text = element("div", {}, element("strong", { title: name }, name), hint);
    return element("li", {}, text, ...buttons);
  }

  const when = (time) =>
    time && new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

  function studyItem({ study, name, method, time }) {
    const lifetime = byId("recent-studies").dataset.hours * HOUR_MS;
    const isOld = study.table.startsWith("upload:") && Date.now() - time > lifetime;
    const state = isOld && (ca.links.standingFor(study) ? "opens from its link" : "expired");
    const isOnShow = study.table === ca.study.accepted()?.table;
    return item(
      name,
      [method, when(time), isOnShow ? "on show" : state],
      state !== "expired" && button("Open", { study, close: "recent-dialog" }, name),
      deleteButton({ dropStudy: study.table }, name),
    );
  }

  function linkItem({ link, address, name = "A link", time, cases }) {
    const open = { study: { table: `link:${link}` }, close: "recent-dialog" };
    const made = item(
      name,
      [when(time), cases && "holds every case"],
      button("Open", open, `the link to ${name}`),
      deleteButton({ unshare: link }, `the link to ${name}`),
    );
    made.firstChild.append(element("a", { href: address, className: "hint" }, address));
    return made;
  }

  function redraw() {
    byId("recent-studies").replaceChildren(...entries().map(studyItem));
    byId("recent-links").replaceChildren(...ca.links.all().map(linkItem));
  }

  function forget(table) {
    save(entries().filter((entry) => !entry.tables.includes(table)));
    redraw();
  }

  Object.assign(ca.actions, {
    recent() {
      redraw();
      ca.actions.dialog("recent-dialog");
    },
    dropStudy(table) {
      const tables = entries().find((entry) => entry.tables.includes(table))?.tables ?? [];
      const uploads = tables.filter((reference) => reference.startsWith("upload:"));
      forget(table);
      for (const upload of uploads) ca.history.replaceTable(upload);
      if (uploads.length) ca.send("drop-request", { tables: uploads });
      if (uploads.includes(ca.study.accepted().table)) ca.study.open(null);
    },
  });

  ca.recent = { redraw, forget };
})(window.caExplorer);
