// The forms that put questions under a heading, and that rename or colour one from the legend.
import { putUnder } from "./heading-lists.mjs";

const ca = window.caExplorer;
const LONGEST = 200;

/**
 * @param {HTMLElement} opener
 * @param {string[]} questions
 * @param {() => void} done Called if the form is saved.
 */
function ask(opener, questions, done) {
  const headings = ca.edits.entriesOf("headings");
  const names = [...headings.keys()];
  const holding = names.filter((name) => questions.some((x) => headings.get(name).includes(x)));
  const isShared =
    holding.length === 1 && questions.every((x) => headings.get(holding[0]).includes(x));
  const label = `Heading of ${questions.length === 1 ? "this question" : `these ${questions.length} questions`}`;
  const choices = [
    ...names.map((name) => [name, name]),
    ...(holding.length ? [["No heading", ""]] : []),
  ];
  const value = isShared ? holding[0] : "";
  ca.editForm.open(opener, {
    heading: label,
    fields: [{ label, value, hint: "such as Cultural capital", most: LONGEST, choices }],
    isComplete: true,
    save: (/** @type {{value: string}[]} */ [name]) => {
      done();
      return { headings: putUnder(ca.edits.entriesOf("headings"), questions, name.value) };
    },
  });
}

document.addEventListener("click", ({ target }) => {
  const opener = target instanceof Element && target.closest("[data-edit-heading]");
  if (!(opener instanceof HTMLElement)) return;
  const { name, variables, colour } = JSON.parse(opener.dataset.editHeading ?? "");
  const questions = ca.edits.entriesOf("headings").get(name) ?? variables;
  ca.editForm.open(opener, {
    heading: `Rename ${name}`,
    fields: [
      { label: "Name", value: name, hint: "empty for no heading", most: LONGEST },
      { label: "Colour", value: colour, isColour: true },
    ],
    save: (/** @type {{value: string, isChanged: boolean}[]} */ [text, shade]) => ({
      ...(text.isChanged && {
        headings: putUnder(ca.edits.entriesOf("headings"), questions, text.value),
      }),
      ...(shade.isChanged && ca.edits.coloured(variables, shade.value)),
    }),
  });
});

ca.headings = { ask };
