// The modules that the offline report needs too, one import a line.
import "./plot/older-safari.mjs";
import "./plot/axes.mjs";
import "./plot/matrix.mjs";
import "./plot/lighting.mjs";
import "./plot/user-table.mjs";
import "./plot/for-plain-scripts.mjs";
