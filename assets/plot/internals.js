// The only script that relies on what plotly.js does not document: its DOM and its bound data.
// Each function gives null when things are not as expected, and its callers then do without.
((ca) => {
  function attempt(action) {
    try {
      return action() ?? null;
    } catch {
      return null;
    }
  }

  // The SVG element that lies over the marks and under the hover labels.
  const canvasOf = (graph) => attempt(() => graph.querySelector(".infolayer").ownerSVGElement);

  function drawnTraces(graph) {
    return [...graph.querySelectorAll(".scatterlayer .trace")].map((group) => ({
      group,
      trace: graph.data[group.__data__[0].trace.index],
      nodes: [...group.querySelectorAll(".point")],
    }));
  }

  // A mark can be moved only if there is one for each point, placed by its `transform`.
  function isMovable(trace, drawn) {
    const nodes = drawn.find((candidate) => candidate.trace === trace)?.nodes;
    return (
      nodes?.length === trace.x.length &&
      nodes[0].getAttribute("transform").startsWith("translate(")
    );
  }

  // What a β drag moves: each trace with its group and marks, the axes' ticks and zero lines.
  function partsOf(graph) {
    return attempt(() => {
      const traces = drawnTraces(graph);
      const points = graph.data.filter((trace) => trace.meta?.keys?.length);
      const ticks = [...graph.querySelectorAll(".xtick, .ytick")];
      const zeroLines = [".xzl", ".yzl"].map((name) => graph.querySelector(name));
      const known =
        traces.every(({ trace }) => trace) && points.every((trace) => isMovable(trace, traces));
      const hasTicks = graph.layout.xaxis.showticklabels !== false;
      return known && (ticks.length || !hasTicks) ? { traces, ticks, zeroLines } : null;
    });
  }

  ca.internals = { canvasOf, partsOf };
})(window.caExplorer);
