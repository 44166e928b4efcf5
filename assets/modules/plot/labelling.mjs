// Hands the rules for labels to the plain scripts that place and draw them.
import * as labelChoice from "./label-choice.mjs";
import * as labelOffset from "./label-offset.mjs";

Object.assign(window.caExplorer, { labelChoice, labelOffset });
