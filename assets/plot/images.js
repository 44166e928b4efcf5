// Saves figures as SVG or PNG. A map is laid out afresh as a scene; a chart is saved as it is.
((ca) => {
  const PNG_SCALE = 4;
  const LONGEST_PNG_SIDE = 8192; // browsers refuse much larger canvases
  const PIXELS_A_METRE = 96 / 0.0254;
  const PNG_HEADER_BYTES = 33;

  // Without its resolution, a PNG is placed in a document at several times the size that was chosen.
  function withResolution(png, scale) {
    const chunk = new Uint8Array(21);
    const view = new DataView(chunk.buffer);
    view.setUint32(0, 9);
    chunk.set(new TextEncoder().encode("pHYs"), 4);
    for (const place of [8, 12]) view.setUint32(place, Math.round(scale * PIXELS_A_METRE));
    chunk[16] = 1; // the unit is the metre
    view.setInt32(17, ca.crc32(chunk.subarray(4, 17)));
    const parts = [png.slice(0, PNG_HEADER_BYTES), chunk, png.slice(PNG_HEADER_BYTES)];
    return new Blob(parts, { type: png.type });
  }

  async function blobOf(markup, format, { width, height }) {
    const svg = new Blob([markup], { type: "image/svg+xml" });
    if (format === "svg") return svg;
    const image = new Image();
    image.src = URL.createObjectURL(svg);
    await image.decode();
    const scale = Math.min(PNG_SCALE, LONGEST_PNG_SIDE / Math.max(width, height));
    const canvas = new OffscreenCanvas(Math.round(width * scale), Math.round(height * scale));
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    URL.revokeObjectURL(image.src);
    return withResolution(await canvas.convertToBlob({ type: "image/png" }), scale);
  }

  function download(blob, name) {
    const link = Object.assign(document.createElement("a"), {
      href: URL.createObjectURL(blob),
      download: name,
    });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  // Without a unit, programs that count 72 to the inch make the figure a third too large.
  function inMillimetres(svg, { width, height }) {
    const mm = (pixels) => `${Number(((1000 * pixels) / PIXELS_A_METRE).toFixed(2))}mm`;
    ca.svg.set(svg, { width: mm(width), height: mm(height), viewBox: `0 0 ${width} ${height}` });
    return new XMLSerializer().serializeToString(svg);
  }

  const markupOf = (scene) => inMillimetres(ca.sceneSvg(scene), scene);

  // `format` is "svg" or "png"; `name` has no extension.
  async function saveScene(scene, format, name) {
    download(await blobOf(markupOf(scene), format, scene), `${name}.${format}`);
  }

  async function saveChart({ graph, width, height }, format, name) {
    const markup = await Plotly.toImage(graph, {
      format: "svg",
      width,
      height,
      imageDataOnly: true,
    });
    const svg = new DOMParser().parseFromString(markup, "image/svg+xml").documentElement;
    const size = { width, height };
    download(await blobOf(inMillimetres(svg, size), format, size), `${name}.${format}`);
  }

  // A scene of these maps with their titles and footnote, and a name for its file.
  // `words` come from layouts/exports/footnote.py. With `notesApart`, they make a `caption` instead.
  function captioned(plots, words, options) {
    const { meta } = plots[0].figure.layout;
    const isSingle = plots.length === 1;
    const title = isSingle ? ca.scene.titleOf(plots[0]) : words.heading;
    const subtitle = isSingle ? meta.subtitle : "";
    const filtered = plots[0].host.closest("figure").querySelector(".hint")?.textContent;
    const single = words.footnotes[meta.map]
      ? [words.footnotes[meta.map]]
      : [words.inTab, filtered];
    const footnote = (isSingle ? single : [words.footnote]).filter(Boolean).join(" ");
    // One map of several, or one in a tab, is told from the others by its own title.
    const isPart =
      isSingle && (Object.keys(words.footnotes).length > 1 || !words.footnotes[meta.map]);
    const part = isPart ? (title.match(/[\p{L}\p{M}\p{N}]+/gu) ?? []) : [];
    const drawn = options.notesApart ? {} : { title, subtitle, footnote };
    const { notes, ...scene } = ca.scene.of(plots, { ...options, ...drawn });
    const heading = title && !/[.?!]$/.test(title) ? `${title}.` : title;
    return {
      scene,
      caption: notes ? [heading, footnote, ...notes].filter(Boolean).join(" ") : "",
      name: [...[words.file, ...part].join("-")].slice(0, 100).join(""),
    };
  }

  // A report has no server to ask, so it carries its maps' words.
  const wordsInReport = ({ host }) => JSON.parse(host.closest("[data-words]").dataset.words);

  function saveFromReport(plot, format) {
    const { scene, name } = captioned([plot], wordsInReport(plot), ca.scene.SIZES.slide);
    saveScene(scene, format, name);
  }

  document.addEventListener("click", ({ target }) => {
    const button = target.closest?.("[data-image]");
    if (!button) return;
    const [plot, format] = [ca.plots.beside(button), button.dataset.image];
    if (!plot.labels && !plot.matrix) {
      const stem = ca.publishing?.fileStem() ?? wordsInReport(plot).file;
      saveChart(plot, format, plot.host.id.replace(/^plot/, stem));
    } else if (ca.publishing) ca.publishing.save(format, { plot });
    else saveFromReport(plot, format);
  });

  ca.images = { blobOf, captioned, download, markupOf, saveScene };
})(window.caExplorer);
