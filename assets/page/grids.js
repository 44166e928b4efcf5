// How grids show numbers. It follows Format.show in ca_io/writer/result_table.py.
(function () {
  "use strict";

  const formats = new Map(); // making one is slow

  function format(options) {
    const key = JSON.stringify(options);
    if (!formats.has(key)) formats.set(key, new Intl.NumberFormat("en-US", { ...options, signDisplay: "negative" }));
    return formats.get(key);
  }

  window.dashAgGridFunctions = {
    showNumber(value, kind, decimals) {
      if (value === null || value === undefined) return "";
      if (kind === "p" && value < 10 ** -decimals) return `< ${(10 ** -decimals).toFixed(decimals)}`;
      const digits =
        kind === "mixed" && Math.abs(value) < 1e6
          ? { maximumSignificantDigits: 6, notation: value && Math.abs(value) < 1e-4 ? "scientific" : "standard" }
          : { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
      const style = kind === "percent" ? "percent" : "decimal";
      return format({ ...digits, style }).format(value).replace(/-/g, "−");
    },
  };
})();
