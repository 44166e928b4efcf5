// The elements of the β bar. Dash has no plain input, so the slider and the box are made here.
import { spoken, verdictAt } from "./beta-values.mjs";
import { byId, element } from "./elements.mjs";

/** @typedef {{text: string, low: number, high: number, hasTab: boolean}} Verdict */

export const slider = element("input", { type: "range", min: "0", step: "0.01" });
export const box = element("input", { type: "text", inputMode: "decimal", autocomplete: "off" });
slider.setAttribute("aria-label", "β");
slider.setAttribute("role", "slider"); // the help finds it by this

/** @type {Verdict | null} */
let known = null;

function showVerdict() {
  const text = known ? verdictAt(known, Number(slider.dataset.beta)) : "";
  if (byId("beta-verdict").textContent !== text) byId("beta-verdict").textContent = text;
}

export function build() {
  if (slider.isConnected) return;
  slider.max = String(byId("beta").dataset.most);
  byId("beta").prepend(slider);
  byId("beta-box").append(box);
}

/** @param {number} beta */
export function showBeta(beta) {
  // The slider rounds to its steps, so a typed value is kept apart.
  slider.valueAsNumber = beta;
  slider.dataset.beta = String(beta);
  slider.setAttribute("aria-valuetext", spoken(beta));
  box.value = String(beta);
  window.caExplorer.svg.rewrite(byId("beta-value"), String(Number(beta.toPrecision(3))));
  for (const mark of byId("beta").querySelectorAll("button")) {
    const pressed = String(Number(mark.dataset.beta) === beta);
    if (mark.getAttribute("aria-pressed") !== pressed) mark.setAttribute("aria-pressed", pressed);
  }
  showVerdict();
}

/** @param {boolean} isCentred */
export function showCentred(isCentred) {
  byId("beta-centred").hidden = !isCentred;
}

/** @param {boolean} areDrawn */
export function showTrailsKey(areDrawn) {
  if (byId("beta-trails-key").hidden === areDrawn) byId("beta-trails-key").hidden = !areDrawn;
}

/**
 * How many keyframes there are, and their verdict, with its range as a band on the track.
 * @param {number} count
 * @param {Verdict | null} verdict
 */
export function showPath(count, verdict) {
  if (count) byId("beta").dataset.keyframes = String(count);
  else delete byId("beta").dataset.keyframes;
  known = verdict;
  showVerdict();
  Object.assign(byId("beta-verdict"), {
    hidden: !verdict,
    disabled: !verdict?.hasTab,
  });
  byId("beta").style.setProperty("--holds-from", String((verdict?.low ?? 0) / Number(slider.max)));
  byId("beta").style.setProperty("--holds-to", String((verdict?.high ?? 0) / Number(slider.max)));
  byId("beta").toggleAttribute("data-holds", !!verdict && verdict.low < verdict.high);
}
