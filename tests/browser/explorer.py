"""The page as its users handle it."""

import json
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

IDLE = "body[data-busy=false]:not([data-loading=true], :has(.grid-to-come[data-state=loading]))"
OPENING = {"scaling": "sqrt", "units": "percent", "follow_finding": True}
THUMB = 20  # the β slider's, in pixels
TWO_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
SERIOUS_FINDINGS = """async part => {
    const {violations} = await axe.run(part ?? document, {resultTypes: ["violations"]});
    return violations
        .filter(({impact}) => ["serious", "critical"].includes(impact))
        .flatMap(({id, nodes}) => nodes.map(({html}) => `${id}: ${html.slice(0, 160)}`));
}"""

# What a user would click, from the outside in, to bring an element into sight.
OPENERS = """node => {
    const found = [];
    for (let at = node; at; at = at.parentElement) {
        const isFolded = at.matches("details:not([open])") && !at.firstChild.contains(node);
        if (isFolded) found.unshift(at.firstChild);
    }
    const add = selector => found.unshift(document.querySelector(selector));
    const {drawer, editing} = document.body.dataset;
    if (node.closest("#drawer") && drawer !== "true") add("#open-drawer");
    if (node.closest("#aside") && document.querySelector("#tab > *")) add("#tabs button");
    const isTool = node.closest("#maps figure, #heading") && !node.checkVisibility(SEEN);
    if (isTool && editing !== "true") add("#edit-maps");
    return found;
}""".replace("SEEN", "{visibilityProperty: true}")
CLOSE_MENUS = "document.querySelectorAll('details.menu[open]').forEach(x => x.open = false)"

# Tests start from the first example under its own labels, which are also its points' keys.
WITHOUT_NAMES = f"""try {{
    sessionStorage["ca-explorer-study"] ??= JSON.stringify(
        {{table: "example:hair_eye", settings: {json.dumps(OPENING)}}});
}} catch {{}}"""


def new_profile(browser, width=1366, height=768, **options):
    return browser.new_context(viewport={"width": width, "height": height}, **options)


class Explorer:
    def __init__(self, browser, url, *size, profile=None, as_a_visitor=False, **options):
        self.context = profile or new_profile(browser, *size, **options)
        self.page = self.context.new_page()
        self.page.set_default_timeout(60_000)
        self.errors = []
        self.page.on("pageerror", lambda error: self.errors.append(error.stack or str(error)))
        self.page.on("console", lambda x: x.type == "error" and self.errors.append(x.text))
        if not as_a_visitor:
            self.page.add_init_script(WITHOUT_NAMES)
        self.page.goto(url)
        self.settle()

    def settle(self):
        self.page.evaluate(TWO_FRAMES)
        self.page.wait_for_selector(IDLE, state="attached")
        self.page.evaluate(TWO_FRAMES)

    def upload(self, *files, second=False):
        """Each file is a path, or a name and its bytes."""
        pairs = [(x.name, x.read_bytes()) if isinstance(x, Path) else x for x in files]
        chosen = [{"name": name, "mimeType": "text/csv", "buffer": data} for name, data in pairs]
        self.page.set_input_files("#file-second" if second else "#file-first", chosen)
        self.settle()

    def example(self, name, **settings):
        study = {"table": f"example:{name}", "settings": settings}
        self.page.evaluate("study => caExplorer.study.open(study)", study)
        self.settle()

    def change(self, **settings):
        self.page.evaluate("settings => caExplorer.study.change(settings)", settings)
        self.settle()

    def settings(self):
        """Without those that every new study opens with."""
        every = self.page.evaluate("caExplorer.study.accepted().settings")
        return {name: x for name, x in every.items() if OPENING.get(name) != x}

    def reveal(self, target):
        """Open whatever menu, fold or panel hides a locator or a selector, and return it."""
        found = (self.page.locator(target) if isinstance(target, str) else target).first
        for opener in found.evaluate_handle(OPENERS).get_properties().values():
            opener.as_element().click()
            self.settle()
        return found

    def close_menus(self):
        self.page.evaluate(CLOSE_MENUS)

    def press(self, name, role="button"):
        if role == "tab":
            self.tab(name)
            return
        in_sight = self.page.get_by_role(role, name=name, exact=True)
        anywhere = self.page.get_by_role(role, name=name, exact=True, include_hidden=True)
        on_page = anywhere.and_(self.page.locator(":not(dialog *)"))
        if not in_sight.count() and on_page.count():
            self.reveal(on_page)
        in_sight.first.click()
        self.settle()
        self.close_menus()

    def tab(self, title):
        tab = self.page.get_by_role("tab", name=title, exact=True)
        if not tab.count():
            self.page.click("#more-tab")
            self.settle()
            tab = self.page.locator("#more-tabs").get_by_role("button", name=title, exact=True)
        tab.click()
        self.settle()

    def method(self, key):
        self.reveal(f"#methods [data-method={key}]").click()
        self.settle()

    def unfold(self, title):
        summary = self.reveal(self.page.locator("summary", has_text=title))
        if not summary.evaluate("x => x.parentElement.open"):
            summary.click()

    def edit(self):
        """Show the tools that edit the maps."""
        if self.page.get_attribute("#edit-maps", "aria-pressed") != "true":
            self.page.click("#edit-maps")
            self.settle()

    def choose(self, label, entry):
        expect(self.page.get_by_label(label, exact=True).first).to_contain_text(entry)
        menu = self.reveal(self.page.get_by_label(label, exact=True))
        texts = menu.locator("option").all_text_contents()
        menu.select_option(index=next(k for k, x in enumerate(texts) if x.startswith(entry)))
        self.settle()
        self.close_menus()

    def note(self, text):
        """A warning, a remark or a receipt."""
        return self.page.locator(".notes li", has_text=text).first

    def tab_titles(self):
        """Of every tab, those under More included."""
        titles = self.page.get_by_role("tab").all_inner_texts()
        if "More" in titles:
            self.tab("More")
            titles[-1:] = self.page.locator("#more-tabs button").all_inner_texts()
        return titles

    def label(self, text, plot="#maps"):
        return self.page.locator(f"{plot} .point-label").get_by_text(text, exact=True).first

    def labels(self, plot="#maps"):
        return self.page.locator(f"{plot} .point-label").all_text_contents()

    def pick(self, text):
        self.label(text).click()
        self.settle()

    def figure(self, name="map"):
        return json.loads(self.page.get_attribute(f"#plot-{name}", "data-figure"))

    def drawn(self, name="map"):
        """Where Plotly has each point now, by its key."""
        script = """plot => Object.fromEntries(plot.data.flatMap(
            ({meta, x, y}) => (meta?.keys ?? []).map((key, k) => [key, [x[k], y[k]]])))"""
        return self.page.eval_on_selector(f"#plot-{name} .js-plotly-plot", script)

    def view(self, name="map"):
        """Each axis's range, and its units per pixel."""
        script = """({_fullLayout: {xaxis, yaxis}}) => [xaxis, yaxis].map(
            ({range: [low, high], _length}) => [low, high, (high - low) / _length])"""
        return self.page.eval_on_selector(f"#plot-{name} .js-plotly-plot", script)

    def hold_thumb(self):
        """Take hold of the β slider, and return a function that drags it to a β."""
        self.page.wait_for_selector("#beta[data-keyframes]")
        track = self.page.get_by_role("slider").first.bounding_box()
        left, travel = track["x"] + THUMB / 2, track["width"] - THUMB

        def move(beta):
            self.page.mouse.move(left + travel * beta / 3, track["y"] + track["height"] / 2)

        move(self.beta())
        self.page.mouse.down()
        return move

    def beta(self):
        return float(self.page.get_by_role("slider").first.get_attribute("data-beta"))

    def wait_for_exact(self, beta):
        self.page.wait_for_selector(f"#plot-map[data-exact=true][data-beta='{beta:g}']")
        self.settle()

    def accessibility_findings(self, part=None):
        """The serious ones, in what a selector matches or else in the whole page."""
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(Axe().axe_script)
        if not self.page.evaluate(SERIOUS_FINDINGS, part):
            return []
        # A grid that is still being drawn has findings that it then loses.
        expect(self.page.locator(".ag-root:not(:has(.ag-cell))")).to_have_count(0)
        self.settle()
        return self.page.evaluate(SERIOUS_FINDINGS, part)

    def download(self, click):
        with self.page.expect_download() as waiting:
            click()
        return Path(waiting.value.path()).read_bytes()

    def map_as(self, kind):
        """Save the first map by its own button."""
        return self.download(self.reveal(f"#maps [data-image={kind}]").click)

    def export(self, entry):
        self.page.locator("summary", has_text="Export").click()
        return self.download(self.page.get_by_role("button", name=entry).click)

    def share(self):
        """As it is, whatever the dialog warns of."""
        self.page.get_by_role("button", name="Share", exact=True).click()
        as_it_is = self.page.get_by_role("button", name="Share it as it is")
        expect(as_it_is.or_(self.page.locator("#link:visible"))).to_be_visible(timeout=60_000)
        if as_it_is.is_visible():
            as_it_is.click()
        self.page.wait_for_url("**/s/*")
        return self.page.url
