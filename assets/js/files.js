// A file may be chosen, pasted, or dropped anywhere. An export is opened, and anything else goes to Your data.
import { byId, dash, on, tell } from "./dom.js";

const EXPORT = /^\s*\{\s*"|^.*,"?format_version"?,/; // how a JSON starts, or the header of our CSV
const HEAD_BYTES = 20_000;

function fits(file) {
  const { megabytes } = document.querySelector("[data-megabytes]").dataset;
  if (file.size > megabytes * 2 ** 20) tell(`${file.name} is too large: the limit is ${megabytes} MB.`);
  return file.size <= megabytes * 2 ** 20;
}

function take(file) {
  const isOnYourData = Boolean(byId("view-data"));
  const reader = new FileReader();
  reader.onerror = () => tell(`${file.name} can't be read as a file.`);
  reader.onload = async () => {
    const given = { contents: reader.result, filename: file.name };
    if (EXPORT.test(await file.slice(0, HEAD_BYTES).text())) return dash.set_props("given-file", { data: { ...given, isOnYourData } });
    if (!isOnYourData) byId("tab-data").click();
    dash.set_props("data-file", given);
  };
  if (fits(file)) reader.readAsDataURL(file);
}

on("change", "#export-file input", ({ files: [file] }) => file && fits(file));
on("change", "#data-file input", (input, event) => {
  event.stopPropagation(); // or dcc.Upload would take it too
  if (input.files[0]) take(input.files[0]);
  input.value = ""; // so that the same file can be chosen again
});
on("paste", "body:has(.on-data)", (_, event) => {
  if (event.target.matches("input")) return;
  event.preventDefault();
  take(new File([event.clipboardData.getData("text/plain")], "the pasted table"));
});
for (const type of ["dragover", "drop"]) {
  on(type, "html", (_, event) => {
    if (!event.dataTransfer.types.includes("Files") || event.target.closest("#export-file")) return;
    event.preventDefault(); // or the browser would leave the page to show the file
    event.stopPropagation();
    if (type === "drop") take(event.dataTransfer.files[0]);
  });
}
