// Sends chosen or dropped pictures to be made into logos, and adds those to the study.
import { base64Of } from "./base64.mjs";
import { byId, element } from "./elements.mjs";

const ca = window.caExplorer;
const MOST_BYTES_AT_ONCE = 40 * 2 ** 20;
/** The table whose points the pictures on their way are for. @type {string | undefined} */
let table;

/** @param {File[]} files @param {string} [point] Without it, the files' names choose the points. */
export async function addLogos(files, point) {
  const limits = JSON.parse(byId("drop").dataset.logoLimits ?? "");
  // One byte past the limit is enough for the server to refuse that file, among the others.
  const parts = files.map((file) => file.slice(0, limits.bytes + 1));
  document.body.dataset.loading = "false";
  if (files.length > limits.files)
    return ca.alert(`That is ${files.length} pictures, and a map takes ${limits.files} logos.`);
  if (parts.reduce((sum, { size }) => sum + size, 0) > MOST_BYTES_AT_ONCE)
    return ca.alert(`Add up to ${MOST_BYTES_AT_ONCE / 2 ** 20} MB of pictures at a time.`);
  document.body.dataset.loading = "true";
  try {
    const data = await Promise.all(parts.map(base64Of));
    const study = ca.study.accepted();
    table = study.table;
    const sent = files.map(({ name }, k) => ({ name, data: data[k] }));
    ca.send("logo-request", { study, pictures: sent, point: point || null });
  } catch {
    document.body.dataset.loading = "false";
    ca.alert("The browser could not open those pictures. Choose them again.");
  }
}

ca.logos = {
  replied({ logos, notice }) {
    document.body.dataset.loading = "false";
    if (ca.study.accepted().table !== table) return;
    const added = Object.entries(logos);
    if (added.length) ca.study.change(ca.edits.withEntries("logos", added), { notice });
    else ca.alert(notice);
  },
};

document.addEventListener("ca-lost", ({ detail: channel }) => {
  if (channel === "logo-request") document.body.dataset.loading = "false";
});

/** @param {string} point Empty for any number of files, to be matched by name. */
function chooseLogos(point) {
  document.getElementById("file-logos")?.remove();
  const accept = "image/png,image/jpeg";
  const input = element("input", { id: "file-logos", type: "file", hidden: true, accept });
  input.multiple = !point;
  input.onchange = () => input.files?.length && addLogos([...input.files], point);
  document.body.append(input);
  input.click();
}

/** @param {string} key */
const removeLogo = (key) => ca.study.change(ca.edits.withEntries("logos", [[key, null]]));

Object.assign(ca.actions, { chooseLogos, removeLogo });
