// A file's bytes as text, for a request.

/** @param {Blob} file @returns {Promise<string>} */
export function base64Of(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    const name = file instanceof File ? file.name : "The picture";
    reader.onload = () => resolve(String(reader.result).split("base64,")[1] ?? "");
    reader.onerror = () => reject(new RangeError(`${name} could not be read.`));
    reader.readAsDataURL(file);
  });
}
