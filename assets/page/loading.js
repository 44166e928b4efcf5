// Getting a table in: dropping, pasting, and the preview in which a reading is corrected.
(function (ca) {
  "use strict";

  const byId = (id) => document.getElementById(id);
  let previewed = null;

  function load(request) {
    document.body.dataset.loading = true;
    ca.send("load-request", { ...request, study: ca.study.accepted() });
  }

  const asDataURL = (file) =>
    new Promise((resolve, reject) => {
      const reader = Object.assign(new FileReader(), { onerror: reject });
      reader.onload = () => resolve({ name: file.name, content: reader.result.split(",").at(-1) });
      reader.readAsDataURL(file);
    });

  // Sizes are checked here too, so that a huge file is refused before it is read or sent.
  async function upload(files, second) {
    const most = Number(byId("drop").dataset.mostBytes);
    const large = files.find((file) => file.size > most);
    if (large) return ca.alert(`${large.name} is larger than the ${byId("drop").dataset.limit} that can be read.`);
    if (files.length > 2) return ca.alert("Drop one file, or two to compare them.");
    document.body.dataset.loading = true;
    try {
      load({ files: await Promise.all(files.map(asDataURL)), second });
    } catch {
      document.body.dataset.loading = false;
      ca.alert("That could not be opened as a file.");
    }
  }

  function paste(text) {
    byId("paste-dialog").close();
    if (text.trim()) upload([new File([text], "Pasted cells")], false);
    else ca.alert("Nothing was pasted. Copy the cells in your spreadsheet first.");
  }

  Object.assign(ca.actions, {
    load,
    browse: (which) => byId(`file-${which}`).click(),
    paste: () => paste(byId("pasted").value),
    preview(request) {
      previewed = request;
      ca.send("preview-request", request);
      ca.actions.dialog("preview-dialog");
    },
  });

  ca.loading = {
    // Dash has no plain file input, and its Upload would hold every file in the page's state.
    start() {
      for (const which of ["first", "second"]) {
        const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
        Object.assign(input, { id: `file-${which}`, multiple: which === "first" });
        input.onchange = () => upload([...input.files], which === "second").then(() => (input.value = ""));
        document.body.append(input);
      }
    },
    loaded(reply) {
      document.body.dataset.loading = false;
      if (reply?.study) ca.study.open(reply.study, { notice: reply.notice });
    },
    corrected(changes) {
      const edits = changes.flat().filter(Boolean);
      if (!edits.length) return;
      const request = structuredClone(previewed);
      const { options } = request.parts[request.part];
      for (const edit of edits) {
        const cell = [edit.data.line - 1, Number(edit.colId.slice(1))];
        const others = (options.corrections ?? []).filter(([line, column]) => line !== cell[0] || column !== cell[1]);
        options.corrections = [...others, [...cell, String(edit.value ?? "")]];
      }
      if (JSON.stringify(request) !== JSON.stringify(previewed)) ca.actions.preview(request);
    },
  };

  const carriesFiles = (event) => event.dataTransfer?.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    document.body.dataset.dropping = true;
  });
  document.addEventListener("dragleave", () => (document.body.dataset.dropping = false));
  document.addEventListener("drop", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    document.body.dataset.dropping = false;
    upload([...event.dataTransfer.files], !!event.target.closest?.(".second"));
  });
  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (text.trim().includes("\n") && !event.target.closest?.("input, textarea")) paste(text);
  });
})(window.caExplorer);
