// How grids show numbers. It follows Format.show in ca_io/result_table.py.
window.dashAgGridFunctions = {
  showNumber(value, kind, decimals) {
    if (value === null || value === undefined) return "";
    if (kind === "p" && value < 10 ** -decimals) return `< ${(10 ** -decimals).toFixed(decimals)}`;
    const digits =
      kind === "mixed" && Math.abs(value) < 1e6
        ? { maximumSignificantDigits: 6, notation: value && Math.abs(value) < 1e-4 ? "scientific" : "standard" }
        : { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    const style = kind === "percent" ? "percent" : "decimal";
    return value.toLocaleString("en-US", { ...digits, style, signDisplay: "negative" }).replace(/-/g, "−");
  },
};
