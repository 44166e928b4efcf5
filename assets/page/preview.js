// The screen on which a reading of a file is checked: what is asked of the server, the readings on
// offer, and the way back. The server works out what each change does to the reading options.
((ca) => {
  /**
   * @typedef {{file: string, name: string, options: object}} Part
   * @typedef {object} Check The files of a study, and which of them is on show.
   * @property {Part[]} parts
   * @property {number} part
   * @property {Part[]} [annotations]
   * @property {number} [facts] Shows this one of the annotations, and not a part.
   * @property {object} [order] How to go on with files that are not yet in a study.
   * @typedef {{title: string, why: string, options: object}} Reading
   * @typedef {object} State
   * @property {Check} check
   * @property {Reading[]} offered Kept from the first reply, as later ones follow the user's choice.
   * @property {number | null} picked Which of those is in use. With none, the user's own is.
   */
  const byId = (id) => document.getElementById(id);
  const screen = () => byId("preview-dialog");

  /** @type {State | null} */
  let state = null;
  /** @type {State[]} */
  let earlier = [];
  let reply = null;
  /** Each step waits for the reply to the last, on which it builds. @type {(() => void)[]} */
  let waiting = [];
  let isAsking = false;

  const inTurn = (step) => (isAsking ? waiting.push(step) : step());
  const fileOf = (check) => check.annotations?.[check.facts] ?? check.parts[check.part];

  function setAsking(asking) {
    isAsking = asking;
    screen().ariaBusy = `${asking}`;
    document.body.dataset.loading = asking;
  }

  /** @param {State} next @param {object} [change] */
  function ask(next, change) {
    state = next;
    setAsking(true);
    ca.send("preview-request", { ...next.check, change });
  }

  function advance(next, change) {
    earlier.push(state);
    ask({ ...state, ...next }, change);
  }

  /** @param {Check} check */
  function open(check) {
    [earlier, waiting, reply] = [[], [], null];
    screen().dataset.state = "opening";
    screen().onclose = closed;
    byId("preview-file").textContent = fileOf(check).name;
    byId("preview-title").textContent = "Reading the file…";
    byId("preview-more").open = false;
    ca.previewGrid.clear();
    ca.act({ dismiss: 1, dialog: "preview-dialog" });
    byId("preview-title").focus();
    ask({ check, offered: [], picked: 0 });
  }

  function closed() {
    if (screen().open) return; // on the next file already
    const left = state?.check;
    if (isAsking) setAsking(false);
    [state, waiting] = [null, []];
    ca.previewGrid.clear();
    ca.jobs.need("preview", null);
    if (!left?.order) return;
    const offers = [["Check it again", { preview: left }]];
    ca.alert(`${fileOf(left).name} was not opened.`, offers, "notice");
  }

  function dismiss() {
    if (isAsking) setAsking(false);
    state = null;
    screen().close();
  }

  function receive(answer) {
    if (!state || !answer) return;
    ca.jobs.need("preview", answer.pending, {
      ended(error) {
        dismiss();
        if (error) ca.alert(error);
      },
    });
    if (answer.pending) {
      document.body.dataset.loading = false;
      return;
    }
    reply = answer;
    state.check = reply.check;
    if (reply.afresh || (!state.offered.length && state.picked === 0))
      Object.assign(state, { offered: reply.readings, picked: 0 });
    draw();
    setAsking(false);
    while (waiting.length && !isAsking) waiting.shift()();
  }

  function draw() {
    screen().dataset.state = "open";
    screen().dataset.canUndo = earlier.length > 0;
    for (const name of ["file", "title", "hint", "size"])
      byId(`preview-${name}`).textContent = reply[name];
    byId("preview-more").firstElementChild.textContent = reply.more;
    byId("preview-confirm").textContent = reply.confirm;
    byId("preview-confirm").disabled = !reply.load;
    byId("preview-undo").disabled = !earlier.length;
    if (!reply.grid && !reply.load) byId("preview-more").open = true;
    drawCards();
    ca.previewGrid.draw(reply.grid, change);
    if (earlier.length || document.activeElement !== byId("preview-title")) return;
    if (reply.load) byId("preview-confirm").focus({ preventScroll: true });
  }

  /** @param {Reading} reading @param {number | null} position */
  function card({ title, why }, position) {
    const { element } = ca.editForm;
    const isCurrent = position === state.picked && Boolean(reply.load);
    const [size, ...rest] = title.split(", ");
    const heading = element("span", {}, element("b", {}, size), ...rest.map((x) => `, ${x}`));
    const node = element("button", { type: "button" }, heading, element("small", {}, why));
    node.ariaPressed = `${isCurrent}`;
    node.dataset.act = JSON.stringify({ pickReading: position });
    return node;
  }

  function drawCards() {
    const box = byId("preview-readings");
    const focused = box.contains(document.activeElement) && document.activeElement.dataset.act;
    const [own] = state.picked === null ? reply.readings : [];
    const cards = state.offered.map(card);
    if (own) cards.unshift(card({ ...own, why: "With your changes." }, null));
    box.replaceChildren(...cards);
    cards.find((node) => node.dataset.act === focused)?.focus();
  }

  /** @param {object} what One of the changes of layouts/page/preview/changes.py. */
  function change(what) {
    inTurn(() => advance({ picked: what.more ? state.picked : null }, what));
  }

  function pickReading(picked) {
    if (picked === null || picked === state.picked) return;
    const check = structuredClone(state.check);
    fileOf(check).options = state.offered[picked].options;
    advance({ check, picked });
  }

  function confirm() {
    const { load, isLast } = reply;
    if (!load) return;
    if (isLast) dismiss();
    else byId("preview-confirm").disabled = true;
    ca.actions.load(load);
  }

  const undo = () => inTurn(() => earlier.length && ask(earlier.pop()));

  Object.assign(ca.actions, {
    preview: open,
    readWith: (options) => change({ options }),
    pickReading: (position) => inTurn(() => pickReading(position)),
    confirmReading: () => inTurn(confirm),
    undoReading: undo,
  });

  document.addEventListener("keydown", (event) => {
    const isUndo = (event.ctrlKey || event.metaKey) && event.key === "z";
    if (!state || !isUndo || event.target.closest?.("input")) return;
    event.preventDefault();
    undo();
  });

  document.addEventListener("ca-lost", ({ detail: channel }) => {
    // The message that says so is behind the screen.
    if (state && ["preview-request", "load-request"].includes(channel)) dismiss();
  });

  ca.preview = { receive, dismiss };
})(window.caExplorer);
