// Getting a table in: dropping, pasting, and what the server makes of it.
((ca) => {
  const byId = (id) => document.getElementById(id);

  function load(request) {
    document.body.dataset.loading = true;
    ca.send("load-request", { ...request, ...ca.choosingAgain.studyFor(request) });
  }

  // Sizes are checked here too, so that a huge file is refused before it is read or sent.
  // `which` is "first", "second" for a wave or annotations, or "again" for an expired study.
  async function upload(chosen, which, droppedItems) {
    const files = await ca.filesToSend(chosen, droppedItems);
    const { mostBytes, mostFiles } = byId("drop").dataset;
    const large = files.find((file) => file.size > mostBytes);
    if (large) {
      ca.alert(`${large.name} is larger than the ${mostBytes / 2 ** 20} MB that can be read.`);
    } else if (files.length > mostFiles) {
      ca.alert(`That makes ${files.length} waves, and a study can have up to ${mostFiles}.`);
    } else if (files.length) {
      document.body.dataset.loading = true;
      const sent = await ca.sendFiles(files);
      if (sent && which === "again") ca.choosingAgain.given(sent);
      if (sent) load({ files: sent, second: which === "second" });
    }
  }

  function paste(text, which) {
    byId("paste-dialog").close();
    if (text.trim()) upload([new File([text], "Pasted cells")], which);
    else ca.alert("Nothing was pasted. Copy the cells in your spreadsheet first.");
  }

  Object.assign(ca.actions, {
    load,
    browse: (which) => byId(`file-${which}`).click(),
    askForCells(which) {
      byId("paste-dialog").dataset.for = which;
      ca.actions.dialog("paste-dialog");
    },
    paste: () => paste(byId("pasted").value, byId("paste-dialog").dataset.for),
  });

  ca.loading = {
    // Dash has no plain file input, and its Upload would hold every file in the page's state.
    start() {
      for (const which of ["first", "second", "again", "folder"]) {
        const input = document.createElement("input");
        Object.assign(input, { id: `file-${which}`, type: "file", hidden: true, multiple: true });
        input.webkitdirectory = which === "folder";
        input.onchange = async () => {
          await upload([...input.files], which === "folder" ? "first" : which);
          input.value = "";
        };
        document.body.append(input);
      }
    },
    loaded(reply) {
      if (!reply) return;
      if (!reply.check) ca.preview.dismiss();
      document.body.dataset.loading = !!reply.pending;
      ca.jobs.need("load", reply.pending, {
        ended(error) {
          document.body.dataset.loading = false;
          ca.send("load-request", { abandon: reply.held });
          if (error) ca.alert(error);
        },
      });
      if (reply.error) ca.alert(reply.error, reply.actions);
      if (reply.check) ca.actions.preview(reply.check);
      if (!reply.study) return;
      ca.choosingAgain.done();
      const { study, notice, afresh, continues } = reply;
      const offers = reply.offers ?? [];
      if (afresh) offers.push(["Start afresh", { study: { ...study, settings: afresh } }]);
      ca.study.open(study, { notice, offers, cause: continues ? "continues" : "load" });
    },
  };

  document.addEventListener("ca-lost", ({ detail: channel }) => {
    if (channel === "load-request") document.body.dataset.loading = false;
  });

  const carriesFiles = (event) => event.dataTransfer?.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    document.body.dataset.dropping = true;
  });
  document.addEventListener("dragleave", () => {
    document.body.dataset.dropping = false;
  });
  document.addEventListener("drop", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    document.body.dataset.dropping = false;
    const { files, items } = event.dataTransfer;
    upload([...files], event.target.closest?.(".add-wave") ? "second" : "first", items);
  });
  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (text.trim().includes("\n") && !event.target.closest?.("input:not([type=range]), textarea"))
      paste(text, "first");
  });
})(window.caExplorer);
