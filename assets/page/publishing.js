// The Export menu's images and deck: choosing a size, the preview, and what the server adds.
((ca) => {
  const PIXELS_A_MM = 96 / 25.4;
  const SIDE_MM = { least: 40, most: 1000 };
  const TYPING_PAUSE_MS = 300;
  const KEPT = "ca-explorer-export";
  const byId = (id) => document.getElementById(id);
  const isOpen = () => byId("publish-dialog").open;
  const maps = () =>
    ca.plots.all().filter((plot) => (plot.labels || plot.matrix) && plot.host.closest("#maps"));
  const waiting = new Map();
  let serial = 0;
  // The size is this browser's preference. `allLabelsOf` is the table whose every label is wanted.
  const chosen = { size: "slide", ...ca.remembered("localStorage", KEPT) };
  let latestPreview = 0;
  let typing;
  let isFootnoteTyped = false; // and not yet in the study
  let visits = 0; // to the dialog; all that is typed in one is one step to undo
  let fileStem = "study";

  const choose = (choice) => ca.remembered("localStorage", KEPT, Object.assign(chosen, choice));
  const showsAllLabels = () => chosen.allLabelsOf === ca.study.accepted().table;

  function keepFootnote() {
    if (!isFootnoteTyped) return;
    isFootnoteTyped = false;
    const footnote = byId("publish-source").value.trim();
    ca.study.change({ footnote }, { gesture: `footnote ${visits}` });
  }

  function showSize() {
    byId("publish-dialog").dataset.size = chosen.size;
    for (const button of byId("publish-dialog").querySelectorAll("[aria-pressed]"))
      button.ariaPressed = JSON.parse(button.dataset.act).mapSize === chosen.size;
  }

  const styleSwitch = () => byId("publish-style").querySelector("[role=switch]");
  const titleSwitch = () => byId("publish-titles").querySelector("[role=switch]");

  function ask(exchange, request) {
    return new Promise((resolve, reject) => {
      const own = ++serial;
      const send = () => ca.send(`${exchange}-request`, { ...request, serial: own });
      waiting.set(own, { resolve, reject, exchange, send });
      send();
    });
  }

  // The job is for the latest request. Any earlier one is sent again once that is answered.
  function awaitJob(exchange, pending) {
    ca.jobs.need(exchange, undefined);
    ca.jobs.need(exchange, pending, { ended: (error) => giveUp(`${exchange}-request`, error) });
  }

  function giveUp(channel, why) {
    for (const [own, { exchange, reject }] of waiting) {
      if (channel !== `${exchange}-request`) continue;
      waiting.delete(own);
      reject(new RangeError(why ?? "The export was cancelled."));
    }
  }

  function replied({ serial: asked, answer, error, pending }) {
    const { resolve, reject, exchange } = waiting.get(asked) ?? {};
    if (pending) return exchange && awaitJob(exchange, pending);
    waiting.delete(asked);
    // Dash drops the reply to a request that a later one of its kind has overtaken.
    const overtaken = [...waiting].findLast(([own, x]) => own < asked && x.exchange === exchange);
    overtaken?.[1].send();
    if (error) reject?.(new RangeError(error));
    else resolve?.(answer);
  }

  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));

  // The study on show with its words, once no change is on its way. The two must agree.
  async function settled(format) {
    for (;;) {
      keepFootnote();
      await painted();
      if (document.body.dataset.busy === "true") continue;
      if (!maps().length) throw new RangeError("There is no map to export.");
      if (ca.jobs.unfinished()) throw new RangeError(ca.jobs.unfinished());
      const study = ca.study.accepted();
      const words = await ask("map-words", { study, format });
      if (study === ca.study.accepted() && !isFootnoteTyped) return { study, words };
    }
  }

  function sizeOf(name) {
    if (name !== "custom") return ca.scene.SIZES[name];
    const side = (which) => {
      const mm = Number((chosen[which] ?? byId(`publish-${which}`).value).replace(",", "."));
      if (mm >= SIDE_MM.least && mm <= SIDE_MM.most) return mm * PIXELS_A_MM;
      throw new RangeError(`Give a ${which} from ${SIDE_MM.least} to ${SIDE_MM.most} mm.`);
    };
    return { width: side("width"), height: side("height") };
  }

  // Of all the maps on show, unless `plot` is one of them.
  async function compose({ plot, size = chosen.size }, template, format) {
    const { study, words } = await settled(format);
    const plots = plot ? [plot] : maps().sort((a, b) => (precedes(a.host, b.host) ? -1 : 1));
    const { width, height, tallest, hasScale } = template ?? sizeOf(size);
    const options = {
      width,
      height,
      tallest,
      hasScale,
      notesApart: Boolean(chosen.isUntitled) && isOpen() && format !== "pptx",
      isBare: Boolean(template),
      allLabels: showsAllLabels(),
    };
    if (format === "docx") {
      const drawings = await ca.wordFigures(plots, words.apart, options);
      return { study, name: words.file, scene: drawings[0], drawings };
    }
    return { study, ...ca.images.captioned(plots, words, options) };
  }

  const precedes = (a, b) => a.compareDocumentPosition(b) & Node.DOCUMENT_POSITION_FOLLOWING;

  function say(text, isProblem = false) {
    byId("publish-status").textContent = text;
    byId("publish-status").classList.toggle("problem", isProblem);
  }

  function describe({ width, height, dropped, numbered, tangled }, opening = "") {
    const allLabels = showsAllLabels();
    const [across, up] = [width, height].map((side) => Math.round(side / PIXELS_A_MM));
    const labels = dropped === 1 ? "1 label finds" : `${dropped.toLocaleString("en")} labels find`;
    const sentences = [
      `${opening}${across} × ${up} mm.`,
      numbered && `${numbered === 1 ? "1 point is" : `${numbered} points are`} named in a key.`,
      dropped && `${labels} no room at this size.`,
      tangled && "Some labels are tangled: choose a larger size, or show fewer points.",
    ];
    say(sentences.filter(Boolean).join(" "));
    byId("publish-all-labels").hidden =
      maps().some((plot) => plot.matrix) ||
      ((!(dropped || numbered) || dropped > ca.crowd.MOST_AS_SHAPES) && !allLabels);
    byId("publish-all-labels").textContent = allLabels
      ? "Hide labels that do not fit"
      : "Show every label";
  }

  // A RangeError is worded for the user; any other is a fault of ours.
  function report(error) {
    if (!(error instanceof RangeError)) throw error;
    if (isOpen()) say(error.message || "The server could not answer. Try again.", true);
    else if (error.message) ca.alert(error.message);
  }

  async function preview() {
    const [box, own] = [byId("publish-preview"), ++latestPreview];
    box.ariaBusy = true;
    say("Placing the labels…");
    try {
      const { scene, caption } = await compose({});
      if (own !== latestPreview) return;
      const image = new Image();
      image.alt = "";
      image.src = `data:image/svg+xml,${encodeURIComponent(ca.images.markupOf(scene))}`;
      box.replaceChildren(image);
      byId("publish-caption").textContent = caption && `For your caption: ${caption}`;
      describe(scene);
    } catch (error) {
      box.replaceChildren();
      report(error);
    }
    box.ariaBusy = false;
  }

  async function save(format, which = {}) {
    document.body.dataset.loading = true;
    say("Writing the file…");
    try {
      const template = format === "pptx" ? await ca.deckTemplate() : undefined;
      const { study, scene, name, drawings } = await compose(which, template, format);
      if (format === "svg" || format === "png") await ca.images.saveScene(scene, format, name);
      else {
        const drawn = drawings ? { drawings } : { scene, template: template?.file };
        const encoded = await ask("map-file", { study, format, ...drawn });
        const bytes = ca.packing.unpacked(encoded, Uint8Array);
        ca.images.download(new Blob([bytes]), `${name}.${format}`);
      }
      if (template) say(`The deck has the size and the look of ${template.name}.`);
      else describe(scene, drawings ? "In the document, Figure 1 is " : "");
    } catch (error) {
      report(error);
    } finally {
      document.body.dataset.loading = false;
    }
  }

  Object.assign(ca.actions, {
    previewMap() {
      visits += 1;
      const boxes = { source: ca.study.setting("footnote", ""), ...chosen };
      for (const box of ["source", "width", "height"].filter((name) => name in boxes))
        dash_clientside.set_props(`publish-${box}`, { value: boxes[box] });
      showSize();
      styleSwitch().ariaChecked = ca.study.setting("black_and_white", false);
      titleSwitch().ariaChecked = !chosen.isUntitled;
      byId("publish-preview").replaceChildren();
      byId("publish-caption").textContent = "";
      byId("publish-all-labels").hidden = true;
      byId("publish-plain").hidden = !maps().some(({ figure }) => figure.layout.meta.readsPick);
      ca.actions.dialog("publish-dialog");
      preview();
    },
    mapSize(size) {
      choose({ size });
      showSize();
      preview();
    },
    mapInBlackAndWhite() {
      const isOn = styleSwitch().ariaChecked !== "true";
      styleSwitch().ariaChecked = isOn;
      ca.study.change({ black_and_white: isOn });
      preview();
    },
    mapTitles() {
      choose({ isUntitled: !chosen.isUntitled });
      titleSwitch().ariaChecked = !chosen.isUntitled;
      preview();
    },
    allLabels() {
      choose({ allLabelsOf: showsAllLabels() ? null : ca.study.accepted().table });
      preview();
    },
    withoutPick() {
      byId("publish-plain").hidden = true;
      ca.study.change({ selected: [] });
      preview();
    },
    saveMap: (format) => save(format),
    saveDocument: () => (maps().length ? save("docx") : ca.actions.export("docx")),
    saveDeck: () => save("pptx", { size: "slide" }),
  });

  document.addEventListener("input", ({ target }) => {
    if (!target.closest("#publish-dialog")) return;
    if (target.id === "publish-source") isFootnoteTyped = true;
    else choose({ [target.id.replace("publish-", "")]: target.value });
    byId("publish-preview").ariaBusy = true;
    clearTimeout(typing);
    typing = setTimeout(preview, TYPING_PAUSE_MS);
  });

  // Neither may wait for the pause in typing.
  document.addEventListener("focusout", keepFootnote);
  document.addEventListener("ca-leaving", keepFootnote);

  document.addEventListener("ca-reply", ({ detail: reply }) => {
    fileStem = reply.fileStem ?? fileStem;
  });

  // The page has already said why, so this error needs no words.
  document.addEventListener("ca-lost", ({ detail: channel }) => giveUp(channel, ""));

  ca.publishing = { ask, report, replied, save, fileStem: () => fileStem };
})(window.caExplorer);
