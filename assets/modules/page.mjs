// The page's modules, one import a line. They run after the older scripts and after plot.mjs.
import "./page/deleting.mjs";
import "./page/history.mjs";
import "./page/recent.mjs";
import "./page/frame.mjs";
import "./page/reading.mjs";
import "./page/glide.mjs";
import "./page/copy-resending.mjs";
import "./page/choosing-again.mjs";
import "./page/sharing.mjs";
import "./page/deck-template.mjs";
import "./page/word-figure.mjs";
import "./page/choosing-files.mjs";
import "./page/words.mjs";
import "./page/headings.mjs";
import "./page/label-offers.mjs";
import "./page/row-keys.mjs";
import "./page/late-grid.mjs";
