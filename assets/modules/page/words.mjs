// The controls for texts: boxes for lists of words, merging words, and choosing other groups.
import { byId, element, listen } from "./elements.mjs";
import { entriesIn, withMerge } from "./word-lists.mjs";

const ca = window.caExplorer;
/** What the table calls its words. */
const variable = () =>
  byId("words").querySelector("[data-word-variable]")?.getAttribute("data-word-variable") ?? "word";
const prefix = () => `${variable()}: `;
/** What each box was last filled with. @type {WeakMap<Element, string>} */
const filled = new WeakMap();

/** @param {HTMLElement} holder */
function addBox(holder) {
  const { button } = ca.editForm;
  const { listFor = "", label, hint } = holder.dataset;
  const box = element("textarea", { rows: 2, placeholder: hint, spellcheck: false, dir: "auto" });
  const apply = () => {
    const entries = entriesIn(box.value, listFor === "phrases");
    holder.dataset.edited = "false";
    if (!ca.study.same(entries, ca.study.setting(listFor, [])))
      ca.study.change({ [listFor]: entries });
  };
  box.oninput = () => {
    holder.dataset.edited = "true";
  };
  // Leaving the box applies it. The button is there for those who would not guess that.
  box.onchange = apply;
  const caption = element("span", { className: "caption" }, label ?? "");
  holder.append(element("label", {}, caption, box), button("Apply", `Apply: ${label}`, apply));
}

// A list that the server refuses leaves its box as it was typed, to be put right.
function fillBoxes() {
  for (const node of document.querySelectorAll("[data-list-for]")) {
    const holder = /** @type {HTMLElement} */ (node);
    const { listed = "[]", listFor, edited } = holder.dataset;
    if (!holder.firstChild) addBox(holder);
    const box = /** @type {HTMLTextAreaElement} */ (holder.querySelector("textarea"));
    if (filled.get(box) === listed || edited === "true") continue;
    filled.set(box, listed);
    box.value = JSON.parse(listed).join(listFor === "phrases" ? "\n" : ", ");
  }
}

new MutationObserver(fillBoxes).observe(document.body, {
  subtree: true,
  childList: true,
  attributeFilter: ["data-listed"],
});

/** @returns {Record<string, string[]>} */
const merges = () => ca.edits.entriesOf("merged").get(variable()) ?? {};

/** @param {Record<string, string[]>} groups */
const asSetting = (groups) =>
  ca.edits.withEntries("merged", [[variable(), Object.keys(groups).length && groups]]);

/**
 * Asks for a name, and for other words if only one is given.
 * @param {string[]} keys
 * @param {HTMLElement} opener
 */
function merge(keys, opener) {
  const given = keys.map((key) => key.slice(prefix().length));
  const others = { label: `Merge “${given[0]}” with`, value: "", hint: "words, as on the map" };
  const name = { label: "Under the name", value: "", hint: given[0], most: 200 };
  ca.editForm.open(opener, {
    heading: "Merge words",
    fields: given.length > 1 ? [name] : [others, name],
    isComplete: given.length > 1,
    /** @param {{value: string}[]} fields */
    save(fields) {
      const typed = fields.length > 1 ? entriesIn(fields[0].value.toLowerCase(), true) : [];
      const known = new Set([...ca.study.setting("phrases", []), ...Object.keys(merges())]);
      const words = typed.flatMap((entry) => (known.has(entry) ? [entry] : entry.split(" ")));
      const label = fields.at(-1)?.value || given[0];
      ca.selection.select([]);
      const merged = asSetting(withMerge(merges(), [...given, ...words], label));
      return { ...merged, selected: [] };
    },
  });
}

ca.words = {
  merge,
  canMerge: (keys) =>
    keys.length > 1 &&
    Boolean(byId("words").firstChild) &&
    keys.every((x) => x.startsWith(prefix())),
};

Object.assign(ca.actions, {
  showBeta() {
    document.body.dataset.stressed = "true";
    byId("beta").querySelector("input")?.focus();
  },
  findWord: () =>
    ca.editForm.open(byId("find-word"), {
      heading: "Find a word",
      fields: [{ label: "Word", value: "", hint: "also one too rare for the map", most: 200 }],
      /** @param {{value: string}[]} fields */
      save: ([{ value }]) => ({ selected: [prefix() + value.toLowerCase()] }),
    }),
  /** @param {string[]} keys */
  mergeWords: (keys) => merge(keys, byId("merge-with")),
  /** @param {string} name */
  splitWords(name) {
    const others = Object.entries(merges()).filter(([other]) => other !== name);
    ca.study.change({ ...asSetting(Object.fromEntries(others)), selected: [] });
  },
  /** @param {string} phrase */
  addPhrase: (phrase) => ca.study.change(ca.edits.withMembers("phrases", [phrase], true)),
  /** Other groups make another map, as another crossing does. @param {Settings} settings */
  regroup(settings) {
    const { text, pooled_by, crossed, ...reset } = JSON.parse(
      byId("page").dataset.resetOnCrossing ?? "{}",
    );
    ca.study.change({ ...reset, ...settings });
  },
});

// The slider stays once it is in use, also when it comes back to 1.
listen("ca-reply", ({ study, before }) => {
  if (!study) return;
  const isInUse = "beta" in study.settings || "centred" in study.settings;
  if (isInUse || study.table !== before?.table) document.body.dataset.stressed = String(isInUse);
});

// Another page of sentences, or another word's, is read from its top.
listen("ca-reply", ({ study, before }) => {
  const place = (/** @type {Study} */ { settings }) => [settings.selected, settings.sentences_page];
  if (study?.settings.tab !== "sentences" || !before || ca.study.same(place(study), place(before)))
    return;
  if (byId("tab").getBoundingClientRect().top < byId("details").getBoundingClientRect().top)
    byId("details").scrollTop = 0;
  if (byId("tab").getBoundingClientRect().top < 0) byId("tab").scrollIntoView();
});
