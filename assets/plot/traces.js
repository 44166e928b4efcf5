// A map's traces as they are drawn, on the page and in exports: in order, and in their points' styles.
((ca) => {
  const CROWDED_FROM = 60; // points
  const EMPHASIS = 1.4; // times a marker's size

  function styled(trace) {
    const { colours, emphasis } = trace.meta ?? {};
    if (!colours && !emphasis) return trace;
    const marker = { ...trace.marker };
    const each = (value, k) => (Array.isArray(value) ? value[k] : value);
    // A crowd's points are not in `x`, so its styles say how many there are.
    const length = Math.max(trace.x.length, (colours ?? emphasis).length);
    const every = (style) => Array.from({ length }, (_, k) => style(k));
    if (colours) marker.color = every((k) => colours[k] ?? each(trace.marker.color, k));
    if (emphasis)
      marker.size = every((k) => each(trace.marker.size, k) * (emphasis[k] ? EMPHASIS : 1));
    return { ...trace, marker };
  }

  // In a crowded map the smaller set goes on top, where the larger cannot bury it.
  function of({ data }) {
    const traces = data.map((trace, k) => ({ legendrank: k + 1, ...styled(trace) }));
    const sets = traces.filter((trace) => trace.meta?.keys);
    const count = (some) => some.reduce((sum, trace) => sum + trace.x.length, 0);
    if (count(sets) < CROWDED_FROM) return traces;
    // Clusters split a set into several traces, which stay together.
    const setSize = ({ meta }) =>
      count(
        sets.filter((other) => other.meta.side === meta.side && other.meta.italic === meta.italic),
      );
    const largestFirst = [...sets].sort((a, b) => setSize(b) - setSize(a));
    return traces.map((trace) => (trace.meta?.keys ? largestFirst.shift() : trace));
  }

  ca.traces = { of, styled };
})(window.caExplorer);
