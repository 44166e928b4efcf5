// Sends files to the server in pieces, with their progress in the bar that jobs use.
((ca) => {
  const AT_ONCE = 2;
  const PAUSES_MS = [300, 1000, 2000, 4000, 8000, 15_000];
  const SERVER_AWAY = [0, 502, 503, 504];
  // A small file is there before a bar could be read.
  const QUIET_MS = 250;
  const LOST = "The connection was lost while the file was sent. Please try again.";
  const CANCELLED = "You cancelled it.";

  let current = null;

  const pause = (ms) => new Promise((done) => setTimeout(done, ms));
  const megabytes = (bytes) => (bytes / 2 ** 20).toFixed(bytes < 10 * 2 ** 20 ? 1 : 0);

  // Unlike fetch, this tells how much of a body has gone.
  const put = (address, body, signal, progress) =>
    new Promise((resolve) => {
      const request = new XMLHttpRequest();
      const abort = () => request.abort();
      signal.addEventListener("abort", abort);
      request.upload.onprogress = ({ loaded }) => progress(loaded);
      request.onloadend = () => {
        signal.removeEventListener("abort", abort);
        resolve(request);
      };
      request.open("PUT", `${ca.root()}${address}`);
      request.send(body);
    });

  async function sendPiece(address, piece, signal, progress) {
    const body = await piece.arrayBuffer().catch(() => {
      throw new Error("That could not be opened as a file.");
    });
    let reply;
    for (const ms of [0, ...PAUSES_MS]) {
      if (ms) await pause(ms);
      signal.throwIfAborted();
      reply = await put(address, new Blob([body]), signal, progress);
      if (!SERVER_AWAY.includes(reply.status)) break;
    }
    if (reply.status === 200) return reply.responseText.trim();
    const isOurs = reply.getResponseHeader("Content-Type")?.startsWith("text/plain");
    if (isOurs) throw new Error(reply.responseText);
    throw new Error(reply.status === 413 ? "The server's proxy refused the file's size." : LOST);
  }

  // Gives each file's name and key. `keys` are those that files had before they expired.
  async function transfer(files, sending, what, keys = []) {
    const pieceBytes = Number(document.getElementById("drop").dataset.pieceBytes);
    const { signal } = sending;
    const total = files.reduce((sum, file) => sum + file.size, 0);
    const sent = [];
    let done = 0;
    let isShown = false;

    function show() {
      if (!isShown || signal.aborted) return;
      const label = `Sending ${what}: ${megabytes(done)} of ${megabytes(total)} MB`;
      ca.jobs.transfer({ label, fraction: done / total, cancel: () => sending.abort() });
    }

    function send(address, file, index) {
      const piece = file.slice(index * pieceBytes, (index + 1) * pieceBytes);
      let counted = 0;
      return sendPiece(address, piece, signal, (loaded) => {
        done += loaded - counted;
        counted = loaded;
        show();
      });
    }

    const timer = setTimeout(() => {
      isShown = true;
      show();
    }, QUIET_MS);
    try {
      for (const [k, file] of files.entries()) {
        const again = keys[k] ? `&key=${keys[k]}` : "";
        const key = await send(`upload?size=${file.size}${again}`, file, 0);
        sent.push({ name: file.name, file: key });
        let next = 1;
        const sendRest = async () => {
          while (next * pieceBytes < file.size) await send(`upload/${key}/${next}`, file, next++);
        };
        await Promise.all(Array.from({ length: AT_ONCE }, sendRest));
      }
      signal.throwIfAborted();
      return sent;
    } catch (error) {
      const failure = signal.aborted ? new Error(CANCELLED) : error;
      sending.abort();
      if (sent.length && !keys.length)
        ca.send("load-request", { abandon: sent.map(({ file }) => file) });
      throw failure;
    } finally {
      clearTimeout(timer);
      if (isShown) ca.jobs.transfer(null);
    }
  }

  // The user's newest choice of files takes the place of the last. Null if they did not all arrive.
  ca.sendFiles = async (files) => {
    current?.abort();
    const sending = new AbortController();
    current = sending;
    const what = files.length > 1 ? `${files.length} files` : files[0].name;
    try {
      const sent = await transfer(files, sending, what);
      ca.copies.hold(sent, files);
      return sent;
    } catch ({ message }) {
      if (message !== CANCELLED) ca.alert(message);
      if (current === sending) document.body.dataset.loading = false;
      return null;
    }
  };

  ca.sendFilesAgain = (files, what, keys) => transfer(files, new AbortController(), what, keys);
})(window.caExplorer);
