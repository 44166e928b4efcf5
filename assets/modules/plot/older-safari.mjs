// Safari has `checkVisibility` only from 17.4. This stands in for it, without its options.
Element.prototype.checkVisibility ??= /** @this {Element} */ function () {
  return this.getClientRects().length > 0 && !this.closest("details:not([open]) > :not(summary)");
};
