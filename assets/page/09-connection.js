// Sends a lost request again once the server answers. Dash tells a page nothing when one is lost,
// so the page would seem to ignore its user.
((ca) => {
  const PAUSES_MS = [300, 1000, 2000, 4000, 4000];
  const PROBE_MS = 1500;
  // No answer takes this long, as slow work goes to a job. A large request may, on a slow line.
  const PATIENCE_MS = 45_000;
  const LARGE_CHARACTERS = 200_000;
  const SERVER_AWAY = [502, 503, 504];

  const plainFetch = window.fetch;
  const newest = new Map(); // by channel, as only a channel's last request is still wanted
  const lost = new Set();
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));

  ca.root = () =>
    JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;

  // Of a file that callbacks/fixed_files.py offers.
  ca.addressOf = (name) => document.querySelector(`meta[name="ca-${name}"]`).content;

  function channelOf({ body }) {
    const tail = body.slice(body.lastIndexOf('"changedPropIds"'));
    return tail.match(/\["([\w-]+)\.data"/)?.[1] ?? "other";
  }

  function markLost(channel, isLost) {
    if (isLost) lost.add(channel);
    else lost.delete(channel);
    document.body.toggleAttribute("data-offline", lost.size > 0);
  }

  // The whole response, or null if it did not come.
  async function attempt(address, options) {
    const isLarge = options.body?.length > LARGE_CHARACTERS;
    const signal = isLarge ? undefined : AbortSignal.timeout(PATIENCE_MS);
    try {
      const response = await plainFetch(address, { ...options, signal });
      await response.clone().arrayBuffer();
      return response;
    } catch {
      return null;
    }
  }

  const isAway = (response) => !response || SERVER_AWAY.includes(response.status);

  async function serverIsBack(isWanted) {
    const probe = () => attempt(`${ca.root()}assets/icon.svg`, { cache: "no-store" });
    while (isWanted() && isAway(await probe())) await pause(PROBE_MS);
  }

  async function giveUp(channel, response) {
    const isOurs = response?.headers.get("Content-Type")?.startsWith("text/plain");
    const otherwise = "The server could not answer. Your work is still here: try again.";
    ca.alert(isOurs ? await response.text() : otherwise);
    document.dispatchEvent(new CustomEvent("ca-lost", { detail: channel }));
  }

  window.fetch = async (address, options) => {
    if (!String(address).includes("_dash-update-component")) return plainFetch(address, options);
    const channel = channelOf(options);
    newest.set(channel, options);
    const isWanted = () => newest.get(channel) === options;
    let response = await attempt(address, options);
    for (const ms of PAUSES_MS) {
      if (!isAway(response) || !isWanted()) break;
      markLost(channel, true);
      await pause(ms);
      await serverIsBack(isWanted);
      if (isWanted()) response = await attempt(address, options);
    }
    if (isWanted()) {
      newest.delete(channel);
      markLost(channel, false);
      if (!response?.ok) await giveUp(channel, response);
    }
    return response?.ok ? response : new Response(null, { status: 204 });
  };
})(window.caExplorer);
