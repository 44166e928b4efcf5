// A scene's text: measured, wrapped, and stacked at the edges of a box.
((ca) => {
  // These three have the same widths, so a layout made here holds in PowerPoint and in a PDF.
  const FAMILY = 'Arial, "Liberation Sans", Helvetica, sans-serif';
  const [INK, MUTED] = ["#1b2733", "#566372"];
  const LEADING = 1.2;

  // Plotly's strings have their markup characters written as entities.
  const ENTITIES = { "&lt;": "<", "&gt;": ">", "&amp;": "&", "&#123;": "{", "&#36;": "$" };
  const plain = (words = "") =>
    words.replace(/&(lt|gt|amp|#123|#36);/g, (entity) => ENTITIES[entity]);

  const widthOf = (words, style) => ca.lettering.widthOf(words, { family: FAMILY, ...style });

  function text(lines, x, y, style) {
    const width = Math.max(...lines.map((line) => widthOf(line, style)));
    const usual = { anchor: "start", colour: INK, leading: LEADING };
    return { kind: "text", lines, x, y, width, ...usual, ...style };
  }

  // Broken at spaces, or anywhere in a word that is wider than the room. "n = 5" and "axis 2" stay whole.
  function wrapped(words, room, style) {
    const pieces = words
      .split(/(?<=[^=]\s)(?!=)(?!(?<=\b[Aa]xis\s)\d)/)
      .flatMap((word) => (widthOf(word, style) > room ? [...word] : word));
    const lines = [""];
    for (const piece of pieces) {
      if (widthOf(lines.at(-1) + piece, style) > room) lines.push(piece);
      else lines[lines.length - 1] += piece;
    }
    return lines;
  }

  // In as many lines, but of about equal length, so that no word is left alone on the last.
  function balanced(words, room, style) {
    let lines = wrapped(words, room, style);
    const widest = Math.max(...words.split(/\s/).map((word) => widthOf(word, style)));
    const least = Math.max(widest, room / 2);
    for (let less = room - style.size; lines.length > 1 && less > least; less -= style.size) {
      const narrower = wrapped(words, less, style);
      if (narrower.length > lines.length) break;
      lines = narrower;
    }
    return lines;
  }

  // Writes a paragraph at the top or the foot of `box`, and takes its room from the box.
  function paragraph(words, box, style, atFoot = false) {
    if (!words) return [];
    const lines = (style.bold ? balanced : wrapped)(words, box.right - box.left, style);
    const height = style.size * (LEADING * lines.length + 0.35);
    const y = atFoot ? box.bottom - height + 1.3 * style.size : box.top + style.size;
    if (atFoot) box.bottom -= height;
    else box.top += height;
    return [text(lines, box.left, y, style)];
  }

  // The edges of a level text's letters.
  function boxOf({ x, y, width, size, leading, lines, anchor }) {
    const left = x - width * { start: 0, middle: 0.5, end: 1 }[anchor];
    const bottom = y + size * (leading * (lines.length - 1) + 0.25);
    return { left, right: left + width, top: y - 0.85 * size, bottom };
  }

  ca.sceneText = { boxOf, FAMILY, INK, MUTED, LEADING, plain, widthOf, text, wrapped, paragraph };
})(window.caExplorer);
