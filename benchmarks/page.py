"""How quickly the page answers, in headless Chromium against gunicorn on this machine."""

import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser, sync_playwright

from benchmarks.timing import best_seconds, report
from tests.browser.explorer import TWO_FRAMES, Explorer
from tests.chromium import launch
from tests.serving import served
from tests.support import as_csv, structured_counts

_DRAG_SECONDS, _REDRAWS_WANTED = 4, 55

# Counts the animation frames, and those in which a point was drawn somewhere new. Where the points
# are painted, it is the centroids' crosses that tell, as they move in the same step.
_COUNT_FRAMES = """() => {
  const counts = (window.counts = {frames: 0, redraws: 0, start: performance.now()});
  const points = [...document.querySelectorAll('#plot-map .scatterlayer .point')].slice(-60);
  let last;
  (function tick() {
    const now = points.map((point) => point.getAttribute('transform')).join();
    counts.frames++;
    counts.redraws += now !== last;
    last = now;
    requestAnimationFrame(tick);
  })();
}"""


# From the start of navigation until the frame that holds the labelled map has been painted.
_TIME_THE_FIRST_MAP = """window.painted = new Promise((done) => (function check() {
  if (document.querySelector('.point-label')) setTimeout(() => done(performance.now()));
  else requestAnimationFrame(check);
})());"""

# From the choice of a file until its labelled map has been painted, and until the page is idle: the
# end of its last request, drawing or long task. A job that prepares the β slider is timed apart, as
# the page can be used meanwhile.
_TIME_AN_UPLOAD = """() => { window.times = new Promise((done) =>
  addEventListener('change', ({timeStamp: start}) => {
    const QUIET_MS = 250, times = {}, sendRequest = window.fetch;
    let last = start, inFlight = 0;
    const note = (end = performance.now()) => { last = Math.max(last, end); };
    const painted = (then) => requestAnimationFrame(() => setTimeout(then));
    window.fetch = async (address, options) => {
      if (/"job-poll.data"/.test(options?.body)) return sendRequest(address, options);
      inFlight++;
      try { return await sendRequest(address, options); } finally { inFlight--; note(); }
    };
    new PerformanceObserver((tasks) => tasks.getEntries().forEach(
      (task) => note(task.startTime + task.duration))).observe({type: 'longtask'});
    document.addEventListener('ca-reply', () => painted(note));
    document.addEventListener('ca-drawn', () => painted(() => {
      note();
      const labels = [...document.querySelectorAll('.point-label')];
      if (labels.some((label) => /^(site|type)/.test(label.textContent)))
        times.map ??= performance.now() - start;
    }));
    const watch = setInterval(() => {
      const {busy, loading, copying} = document.body.dataset;
      if (!times.map || inFlight || [busy, loading, copying].includes('true')) return;
      if (performance.now() - last > QUIET_MS) times.idle ??= last - start;
      if (document.querySelector('#beta[data-keyframes]'))
        times.slider ??= performance.now() - start;
      if (!times.idle || !times.slider) return;
      clearInterval(watch);
      done(times);
    }, 20);
  }, {capture: true, once: true})); }"""

# From a change of settings until the frame that shows its reply has been painted.
_TIME_A_CHANGE = """(settings) => new Promise((done) => {
  const start = performance.now();
  const painted = () => setTimeout(() => done(performance.now() - start));
  document.addEventListener('ca-reply', () => requestAnimationFrame(painted), {once: true});
  caExplorer.study.change(settings);
})"""


def _table(rows: int, columns: int, seed: int = 0) -> tuple[str, bytes]:
    return f"{rows}x{columns}.csv", as_csv(structured_counts(seed, rows, columns))


def _cpu_seconds(browser: Browser) -> float:
    """Of all the browser's processes, which a busy machine does not blur as it does a rate."""
    session = browser.new_browser_cdp_session()
    return sum(x["cpuTime"] for x in session.send("SystemInfo.getProcessInfo")["processInfo"])


def drag(browser: Browser, url: str, rows: int, columns: int, *, all_labels: bool = False) -> None:
    explorer = Explorer(browser, url)
    explorer.upload(_table(rows, columns))
    if all_labels:
        explorer.page.locator("#maps .dropped-labels").click()
    labels, page = len(explorer.labels()), explorer.page
    network = explorer.context.new_cdp_session(page)
    network.send("Network.enable")
    slow = {"offline": False, "latency": 80, "downloadThroughput": -1, "uploadThroughput": -1}
    network.send("Network.emulateNetworkConditions", slow)
    move = explorer.hold_thumb()
    page.wait_for_timeout(1500)  # a person's pace: the finer keyframes have come
    page.evaluate(_COUNT_FRAMES)
    start, cpu = time.perf_counter(), _cpu_seconds(browser)
    while (elapsed := time.perf_counter() - start) < _DRAG_SECONDS:
        move(0.2 + abs((0.8 + 2 * elapsed + 2.6) % 5.2 - 2.6))
    counts = page.evaluate("({...counts, seconds: (performance.now() - counts.start) / 1000})")
    cpu = (_cpu_seconds(browser) - cpu) / counts["redraws"]
    page.mouse.up()
    rate = counts["redraws"] / counts["seconds"]
    work = f"β drag, {rows:,} × {columns}, {labels} labels, 80 ms of latency"
    figure = f"{rate:.0f} redraws a second, {1000 * cpu:.0f} ms of CPU each"
    report(work, figure, str(_REDRAWS_WANTED), rate >= _REDRAWS_WANTED)
    explorer.context.close()


def rest(browser: Browser, url: str) -> None:
    explorer = Explorer(browser, url)
    explorer.upload(_table(200, 60))
    explorer.change(tab="results")
    page, times = explorer.page, []
    for beta in (0.4, 2.2, 0.7, 1.6, 2.8, 0.2, 1.3):
        explorer.hold_thumb()(beta)
        before = page.text_content(".ag-center-cols-container")
        page.evaluate(TWO_FRAMES)
        page.evaluate(
            """(before) => { window.took = new Promise((done) =>
              addEventListener('pointerup', (up) => {
                setTimeout(done, 5000, Infinity);
                (function check() {
                  const exact = document.querySelector('#plot-map[data-exact=true]');
                  const rows = document.querySelector('.ag-center-cols-container');
                  if (exact && rows.textContent !== before) done(performance.now() - up.timeStamp);
                  else requestAnimationFrame(check);
                })(); }, {once: true})); }""",
            before,
        )
        page.mouse.up()
        times.append(page.evaluate("took"))
        explorer.settle()
    typical = median(times)
    report(
        "Thumb released to exact map and tables, 200 × 60",
        f"{typical:.0f} ms",
        "250 ms",
        typical <= 250,
    )
    explorer.context.close()


def upload(browser: Browser, url: str, rows: int, columns: int, target: float) -> None:
    runs = []
    for seed in (1, 2, 3):  # new tables, so that no cache helps
        explorer, (name, data) = Explorer(browser, url), _table(rows, columns, seed)
        page = explorer.page
        page.wait_for_selector("#beta[data-keyframes]")
        page.wait_for_load_state("networkidle")
        page.evaluate(_TIME_AN_UPLOAD)
        # From the disk, as a user's is. The driver would decode bytes in the page, and slowly.
        with TemporaryDirectory() as folder:
            (path := Path(folder) / name).write_bytes(data)
            page.set_input_files("#file-first", path)
            runs.append(page.evaluate("times"))
        explorer.context.close()
    painted, idle, slider = (median(x[k] for x in runs) / 1000 for k in ("map", "idle", "slider"))
    report(f"Upload to a painted, labelled map, {rows:,} × {columns}", f"{painted:.2f} s")
    report("  to an idle page", f"{idle:.2f} s", f"{target} s", idle <= target)
    report("  to a β slider that glides", f"{slider:.2f} s")


def first_visit(browser: Browser, url: str) -> None:
    times, sent = [], 0
    for _ in range(5):
        page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
        page.add_init_script(_TIME_THE_FIRST_MAP)
        page.goto(url, wait_until="commit")
        times.append(page.evaluate("painted") / 1000)
        page.wait_for_selector("#beta[data-keyframes]")
        page.wait_for_load_state("networkidle")
        sent = page.evaluate(
            "performance.getEntries().reduce((n, x) => n + (x.transferSize ?? 0), 0)"
        )
        page.context.close()
    typical = median(times)
    report(
        "First visit to a drawn map",
        f"{typical:.2f} s, {sent / 1e6:.2f} MB sent",
        "2 s",
        typical <= 2,
    )


def ranks(browser: Browser, url: str) -> None:
    explorer = Explorer(browser, url)
    whole = best_seconds(lambda: explorer.example("students", method="nsca3", tab="ranks"), 1)
    whole += best_seconds(lambda: explorer.page.wait_for_selector("#plot-ranks .point"), 1)
    report("The students' map and whole rank plot", f"{whole:.2f} s", "2 s", whole <= 2)
    triples = ([3, 3, 2], [3, 4, 2], [4, 4, 2], [2, 2, 1], [5, 6, 2])
    times = []
    for triple in triples:
        explorer.page.wait_for_timeout(1000)  # a person's pace: the last change's charts are drawn
        times.append(explorer.page.evaluate(_TIME_A_CHANGE, {"ranks": triple}))
    change = median(times) / 1000
    report(
        "A rank change on the students' table", f"{1000 * change:.0f} ms", "300 ms", change <= 0.3
    )
    explorer.context.close()


def main() -> None:
    with served() as server, sync_playwright() as playwright:
        browser, url = launch(playwright), server.url
        first_visit(browser, url)
        drag(browser, url, 40, 20)
        drag(browser, url, 2000, 500)
        rest(browser, url)
        upload(browser, url, 200, 60, 1)
        upload(browser, url, 2000, 500, 0.8)
        ranks(browser, url)


if __name__ == "__main__":
    main()
