// The key under an exported map, which names the points that have room only for a number.
((ca) => {
  const HEADING = "Numbered points, from left to right";
  const MOST_OF_THE_ROOM = 0.48; // that the map and its key share
  const MOST_ROUNDS = 5;
  const LONGEST = 140; // letters
  const MOST_COLUMNS = 8;
  // In heights of the letters.
  const [LEADING, ABOVE, AFTER_NUMBER, GUTTER] = [1.15, 0.3, 0.45, 0.9];

  const sum = (values) => values.reduce((total, value) => total + value, 0);

  // Where some labels are numbers themselves, brackets tell ours from them.
  function numeralsFor(items) {
    const isTaken = items.some(
      ({ text, unlabelled }) => !unlabelled && /^\s*\d{1,3}\s*$/.test(text),
    );
    return (number) => (isTaken ? `[${number}]` : String(number));
  }

  // Downwards and then across, with no entry split between two columns.
  function columnsOf(entries, rows) {
    const columns = [];
    let used = rows;
    for (const entry of entries) {
      if (used + entry.lines.length > rows) {
        columns.push([]);
        used = 0;
      }
      columns.at(-1).push(entry);
      used += entry.lines.length;
    }
    return columns.map((own) => ({
      entries: own,
      indent: Math.max(...own.map(({ indent }) => indent)),
      width: Math.max(...own.map(({ width }) => width)),
    }));
  }

  // The columns that take the fewest rows of `room`. Names are wrapped only if that saves a row.
  function arranged(entries, room, size) {
    const { widthOf, wrapped } = ca.sceneText;
    const indentOf = ({ numeral, style }) => widthOf(numeral, style) + AFTER_NUMBER * size;
    const indent = Math.max(...entries.map(indentOf));
    const widestWord = Math.max(
      ...entries.flatMap(({ name, style }) => name.split(/\s/).map((word) => widthOf(word, style))),
    );
    let best = { rows: Infinity };
    for (let count = 1; count <= MOST_COLUMNS; count++) {
      const measure = (room + GUTTER * size) / count - GUTTER * size - indent;
      if (count > 1 && measure < widestWord) break;
      const set = entries.map((entry) => {
        const lines = wrapped(entry.name, measure, entry.style);
        const width = Math.max(...lines.map((line) => widthOf(line, entry.style)));
        return { ...entry, lines, width, indent: indentOf(entry) };
      });
      const tallest = Math.max(...set.map(({ lines }) => lines.length));
      for (let rows = tallest; rows < best.rows; rows++) {
        const columns = columnsOf(set, rows);
        const spare = room - sum(columns.map((column) => column.indent + column.width));
        const gaps = columns.length - 1;
        if (!gaps || spare >= gaps * GUTTER * size)
          best = { rows, columns, gutter: Math.min(3 * GUTTER * size, spare / (gaps || 1)) };
      }
    }
    return best;
  }

  // The key to these labels: its height, their numerals, and its shapes below a given top.
  function keyTo(numbered, { left, right }, { size, first, numeralOf }) {
    if (!numbered.length) return { height: 0, entries: [], shapesAt: () => [] };
    const { MUTED, text } = ca.sceneText;
    const inOrder = [...numbered].sort((a, b) => a.x - b.x || a.y - b.y);
    const names = ca.labelChoice.shortenedApart(
      inOrder.map((item) => item.whole ?? item.text),
      LONGEST,
    );
    const entries = inOrder.map((item, k) => ({
      item,
      name: names[k],
      numeral: numeralOf(first + k),
      style: {
        size,
        leading: LEADING,
        bold: item.font.bold,
        italic: item.font.italic,
        colour: ca.sceneShapes.hex(item.colour),
      },
    }));
    const { rows, columns, gutter } = arranged(entries, right - left, size);
    function shapesAt(top) {
      const baseline = (row) => top + size * (ABOVE + 0.85 + LEADING * row);
      const shapes = [text([HEADING], left, baseline(0), { size, colour: MUTED })];
      let x = left;
      for (const column of columns) {
        x += column.indent;
        let row = 1;
        for (const { numeral, lines, style } of column.entries) {
          const y = baseline(row);
          shapes.push(text([numeral], x - AFTER_NUMBER * size, y, { ...style, anchor: "end" }));
          shapes.push(text(lines, x, y, style));
          row += lines.length;
        }
        x += column.width + gutter;
      }
      return shapes;
    }
    return { height: size * (ABOVE + LEADING * (rows + 1)), entries, shapesAt };
  }

  // Lays a map out in `box` above its key. The key takes room from the map, which can cost more
  // numbers, so that is repeated until it fits. If it never does, the least important get no number.
  // `layOut(box, widest)` gives the map's {labels, dropped}, with room for the numeral `widest`.
  // `first` is the first number to give, and the map keeps `leastHeight`.
  // Adds to that layout its `key`, as shapes, and `numbered`, a count.
  function withKey(layOut, box, items, { size, first, leastHeight }) {
    const numeralOf = numeralsFor(items);
    const keyOf = (numbered) => keyTo(numbered, box, { size, first, numeralOf });
    const room = box.bottom - box.top;
    const most = Math.max(0, Math.min(MOST_OF_THE_ROOM * room, room - leastHeight));
    let [height, widest] = [0, numeralOf(Math.max(first, 10))];
    for (let round = 1; ; round++) {
      const map = layOut({ ...box, bottom: box.bottom - height }, widest);
      const numbered = ca.labelChoice.ranked(map.labels.filter(({ spot }) => spot.shape.isNumber));
      let key = keyOf(numbered);
      const last = numeralOf(first + numbered.length - 1);
      if ((key.height > height && height < most) || last.length > widest.length) {
        // Later rounds leave a row to spare, so as to be the last.
        const needed = key.height + (round > 1) * LEADING * size;
        height = round >= MOST_ROUNDS ? most : Math.min(most, Math.max(height, needed));
        if (last.length > widest.length) widest = last;
        continue;
      }
      const unnamed = new Set();
      while (key.height > height) {
        unnamed.add(numbered.pop());
        key = keyOf(numbered);
      }
      for (const { item, numeral } of key.entries) item.spot.shape.lines = [numeral];
      return {
        ...map,
        labels: map.labels.filter((item) => !unnamed.has(item)),
        dropped: map.dropped + unnamed.size,
        missed: map.missed + unnamed.size,
        key: key.shapesAt(box.bottom - key.height),
        numbered: numbered.length,
      };
    }
  }

  ca.labelKey = { withKey };
})(window.caExplorer);
