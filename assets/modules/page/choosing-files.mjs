// Turns what was chosen or dropped into the files to send.
import {
  filesIn,
  mixesPicturesAndTables,
  needsPacking,
  onlyPictures,
  packed,
} from "./file-sets.mjs";
import { addLogos } from "./logos.mjs";

const ca = window.caExplorer;
// A few files are packed before a bar could be read.
const QUIET_MS = 250;

/** Pictures are logos for the map on show, and no data. @param {import("./file-sets.mjs").Chosen[]} chosen */
function takenAsLogos(chosen) {
  const pictures = onlyPictures(chosen);
  if (pictures.length) addLogos(pictures);
  return pictures.length > 0;
}

/** The items of a drop must be taken before the event ends, so nothing is awaited until then.
 * @param {File[]} files @param {DataTransferItemList} [items] */
ca.filesToSend = async (files, items) => {
  const limits = JSON.parse(document.getElementById("drop")?.dataset.fileSets ?? "");
  const entries = [...(items ?? [])].flatMap((item) => item.webkitGetAsEntry() ?? []);
  const hasFolders = entries.some((entry) => entry.isDirectory);
  const loose = files.map((file) => ({ path: file.webkitRelativePath || file.name, file }));
  if (!hasFolders && takenAsLogos(loose)) return [];
  if (!hasFolders && !needsPacking(loose, limits)) {
    if (!mixesPicturesAndTables(loose, limits)) return files;
    ca.alert("Those are pictures and other files. Give the table first, and then its logos alone.");
    return [];
  }

  const stop = new AbortController();
  let fraction = 0;
  const timer = setInterval(() => {
    ca.jobs.transfer({ label: "Gathering the files", fraction, cancel: () => stop.abort() });
  }, QUIET_MS);
  document.body.dataset.loading = "true";
  try {
    const chosen = hasFolders ? await filesIn(entries, limits) : loose;
    if (!chosen.length) throw new Error("That folder has no files in it.");
    if (takenAsLogos(chosen)) return [];
    const archive = await packed(chosen, limits, (done) => {
      stop.signal.throwIfAborted();
      fraction = done;
    });
    return [archive];
  } catch (error) {
    if (!stop.signal.aborted) ca.alert(/** @type {Error} */ (error).message);
    document.body.dataset.loading = "false";
    return [];
  } finally {
    clearInterval(timer);
    ca.jobs.transfer(null);
  }
};
