// Reads the lists of numbers that layouts/figures/packing.py writes.
((ca) => {
  function unpacked(text, Kind) {
    const letters = atob(text);
    const bytes = new Uint8Array(letters.length);
    for (let k = 0; k < bytes.length; k++) bytes[k] = letters.charCodeAt(k);
    return new Kind(bytes.buffer);
  }

  ca.packing = { unpacked };
})(window.caExplorer);
