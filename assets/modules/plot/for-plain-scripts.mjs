// Hands the plain scripts what they use of the modules, as they cannot import.
import { crc32 } from "./crc32.mjs";
import * as labelChoice from "./label-choice.mjs";
import * as labelOffset from "./label-offset.mjs";

Object.assign(window.caExplorer, { crc32, labelChoice, labelOffset });
