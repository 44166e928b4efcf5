// Reads the lists of numbers that layouts/figures/packing.py writes.
((ca) => {
  const LEAST_EXPONENT = -42;
  const NOT_A_NUMBER = 65535;

  function unpacked(text, Kind) {
    const letters = atob(text);
    const bytes = new Uint8Array(letters.length);
    for (let k = 0; k < bytes.length; k++) bytes[k] = letters.charCodeAt(k);
    return new Kind(bytes.buffer);
  }

  // The number that one of `three_digits` stands for.
  function ofThreeDigits(code) {
    if (code === NOT_A_NUMBER) return Number.NaN;
    const exponent = Math.floor((code - 1) / 900) + LEAST_EXPONENT;
    return code && Number(`${100 + ((code - 1) % 900)}e${exponent}`);
  }

  ca.packing = { ofThreeDigits, unpacked };
})(window.caExplorer);
