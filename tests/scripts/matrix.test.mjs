import assert from "node:assert/strict";
import { test } from "node:test";
import { cellAt, cutToFit } from "../../assets/modules/plot/matrix-layout.mjs";
import { BLUE, INK, INTERVAL, ORANGE } from "../../assets/modules/plot/matrix-marks.mjs";
import { matrixShapes } from "../../assets/modules/plot/matrix-shapes.mjs";

const widthOf = (words, { size }) => 0.55 * size * [...words].length;
const TYPE = { size: 12, least: 8, pitch: 24 };
const some = (count, make) => Array.from({ length: count }, (_, k) => make(k));
const way = (count, stem) => {
  const labels = some(count, (k) => `${stem}${k}`);
  return { title: "", labels, keys: labels, parts: [] };
};

// A band along the diagonal.
function table(rows, columns, more = {}, stem = "r") {
  const cells = some(rows, (i) =>
    some(columns, (j) => [i, j, 0.05 + ((7 * i + 3 * j) % 10) / 25, "12"]),
  )
    .flat()
    .filter(([i, j]) => Math.abs(i / rows - j / columns) < 0.2);
  return {
    rows: way(rows, stem),
    columns: way(columns, `${stem}c`),
    block: [1, 1],
    cells,
    marks: "shades",
    hasBattleship: columns <= 30,
    fullShade: 0.4,
    intervals: some(rows, (i) => [Math.max(1, i - 1), Math.min(rows, i + 4)]),
    loose: [1],
    moved: [],
    facts: [{ name: "phase", texts: some(rows, (i) => `LT ${i}`) }],
    ...more,
  };
}

const draw = (matrix, right = 900, bottom = 600) =>
  matrixShapes(matrix, { left: 0, top: 0, right, bottom }, TYPE, widthOf);

function boxOf({ x, y, width, size, anchor, upright }) {
  if (upright) return [x - 0.75 * size, y - width, x + 0.2 * size, y];
  const left = x - width * { start: 0, middle: 0.5, end: 1 }[anchor];
  return [left, y - 0.75 * size, left + width, y + 0.2 * size];
}

test("at any size, no text is under 6 pt, outside the box or over another", () => {
  const stems = ["r", "a label that is far too long for the room that it has "];
  for (const [rows, columns] of [
    [3, 2],
    [20, 10],
    [59, 70],
    [109, 35],
    [420, 18],
    [332, 331],
  ])
    for (const [width, height] of [
      [330, 800],
      [360, 300],
      [690, 800],
      [1200, 560],
    ])
      for (const stem of stems) {
        const where = `${rows} × ${columns} in ${width} × ${height}`;
        const { groups, dropped, notes } = draw(table(rows, columns, {}, stem), width, height);
        const texts = Object.values(groups)
          .flat()
          .filter(({ kind }) => kind === "text");
        const boxes = texts.map(boxOf);
        for (const [k, [left, top, right, bottom]] of boxes.entries()) {
          const words = `${texts[k].lines}, ${where}`;
          assert(texts[k].size >= 8, words);
          assert(left > -1 && top > -1 && right < width + 1 && bottom < height + 1, words);
          const other = boxes.findIndex(
            (x, n) =>
              n < k && x[0] < right - 0.1 && x[2] > left + 0.1 && x[1] < bottom && x[3] > top,
          );
          assert.equal(texts[other]?.lines, undefined, words);
        }
        const named = groups.side.filter(({ role }) => role === "label").length;
        assert.equal(named < rows, /one row in/.test(notes.join()), where);
        assert.equal(dropped > 0, /labelled/.test(notes.join()), where);
      }
});

test("each battleship bar lies at its cell, as long as its share on the scale of the key", () => {
  const matrix = table(20, 10);
  const { groups, layout } = draw(matrix);
  const bars = groups.body.filter(({ fill }) => fill === BLUE).map(({ points }) => points);
  const key = bars.pop();
  const words = groups.body.find(({ lines }) => lines?.[0].startsWith("A bar of")).lines[0];
  const scale = (key[1][0] - key[0][0]) / (Number(words.match(/[\d.]+/)) / 100);
  assert.equal(bars.length, matrix.cells.length);
  for (const [k, [[left, top], , [right, bottom]]] of bars.entries()) {
    const [row, column, share] = matrix.cells[k];
    assert(Math.abs(right - left - scale * share) < 1e-6);
    for (const x of [left, right])
      assert.deepEqual(cellAt(layout, x, (top + bottom) / 2), { row, column });
  }
});

test("an interval covers the places of just the rows that it names", () => {
  const matrix = table(20, 10, { hasBattleship: false });
  const { body } = draw(matrix).groups;
  const places = body.filter(({ stroke }) => stroke === "#000000").slice(0, 20);
  const bars = body.filter(({ fill }) => fill === INTERVAL).slice(0, 20);
  const covered = bars.map(({ points: [[left], [right]] }) => {
    const ranks = places.flatMap(({ points: [[x]] }, k) => (x > left && x < right ? [k + 1] : []));
    return [ranks[0], ranks.at(-1)];
  });
  assert.deepEqual(covered, matrix.intervals);
});

test("beside thinned labels, a loose row is marked on its interval and not by another's name", () => {
  const flags = (rows) => {
    const { side, body } = draw(table(rows, 10)).groups;
    const count = (shapes, paint) => shapes.filter((shape) => shape[paint] === ORANGE).length;
    return [count(side, "stroke"), count(body, "fill")];
  };
  assert.deepEqual(flags(20), [1, 0]);
  assert.deepEqual(flags(400), [0, 2]); // with the key's
});

test("a rule runs between the last row of a part and the first of the next", () => {
  const matrix = table(20, 10);
  matrix.rows.parts = [7];
  const { groups, layout } = draw(matrix);
  const [[, y]] = groups.body.find(({ stroke }) => stroke === INK).points;
  assert.deepEqual([cellAt(layout, 0, y - 1).row, cellAt(layout, 0, y + 1).row], [6, 7]);
});

test("battleships that have no room are left out, with a note", () => {
  const { layout, notes } = draw(table(20, 28), 330);
  assert.equal(layout.battleship, null);
  assert.match(notes.join(), /no room for the battleship plot/);
});

test("a cut label keeps its end", () => {
  assert.equal(cutToFit("Tours, cathedral, layer 12", 70, 10, widthOf), "Tours, c… 12");
});

const named = ({ groups }) => groups.side.filter(({ role }) => role === "label");

test("a journal's page names 110 rows, each level with its own line", () => {
  const drawn = draw(table(110, 35), 690, 780);
  assert.deepEqual(drawn.notes, []);
  assert.deepEqual(
    named(drawn).map(({ y, size }) => cellAt(drawn.layout, 0, y - 0.35 * size).row),
    some(110, (k) => k),
  );
});

test("among thinned labels, the moved and the wanted rows are named, clear of the others", () => {
  const box = { left: 0, top: 0, right: 900, bottom: 600 };
  const labels = named(matrixShapes(table(400, 10, { moved: [101] }), box, TYPE, widthOf, [202]));
  for (const row of ["r101", "r202"]) assert(labels.some(({ lines }) => lines[0] === row));
  assert(labels.slice(1).every(({ y }, k) => y - labels[k].y >= 8));
});
