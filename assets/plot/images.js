// Saves figures as SVG or PNG. A map is laid out afresh as a scene; a chart is saved as it is.
((ca) => {
  const PNG_SCALE = 4;
  const LONGEST_PNG_SIDE = 8192; // browsers refuse much larger canvases
  const TITLE_ROOM = 40;

  async function blobOf(markup, format, { width, height }) {
    const svg = new Blob([markup], { type: "image/svg+xml" });
    if (format === "svg") return svg;
    const image = new Image();
    image.src = URL.createObjectURL(svg);
    await image.decode();
    const scale = Math.min(PNG_SCALE, LONGEST_PNG_SIDE / Math.max(width, height));
    const canvas = new OffscreenCanvas(width * scale, height * scale);
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    URL.revokeObjectURL(image.src);
    return canvas.convertToBlob({ type: "image/png" });
  }

  function download(blob, name) {
    const link = Object.assign(document.createElement("a"), {
      href: URL.createObjectURL(blob),
      download: name,
    });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  // `format` is "svg" or "png"; `name` has no extension.
  async function saveScene(scene, format, name) {
    const markup = new XMLSerializer().serializeToString(ca.sceneSvg(scene));
    download(await blobOf(markup, format, scene), `${name}.${format}`);
  }

  async function saveChart({ graph, width, height }, format, name) {
    const markup = await Plotly.toImage(graph, {
      format: "svg",
      width,
      height,
      imageDataOnly: true,
    });
    download(await blobOf(markup, format, { width, height }), `${name}.${format}`);
  }

  document.addEventListener("click", ({ target }) => {
    const button = target.closest?.("[data-image]");
    if (!button) return;
    const plot = ca.plots.beside(button);
    const [format, name] = [button.dataset.image, plot.host.id.replace(/^plot-/, "")];
    if (!plot.labels) return saveChart(plot, format, name);
    const options = {
      width: plot.width,
      height: plot.height + TITLE_ROOM,
      title: plot.host.ariaLabel,
    };
    saveScene(ca.scene.of([plot], options), format, name);
  });

  ca.images = { saveScene };
})(window.caExplorer);
