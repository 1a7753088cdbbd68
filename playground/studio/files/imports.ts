import { checkSize } from "../../../src/babylon/saving/size.js";
import { loadCloth } from "../../../src/index.js";
import { find } from "../dom.js";
import { attempt, dismiss, notify } from "../notices.js";
import type { Studio } from "../studio.js";

const MAX_MODEL_MEGABYTES = 500;

async function openModel(studio: Studio, file: File, files: File[]): Promise<void> {
  const megabytes = Math.ceil(files.reduce((sum, { size }) => sum + size, 0) / 2 ** 20);
  if (megabytes > MAX_MODEL_MEGABYTES) {
    throw new Error(`It is ${megabytes} MB, and the studio opens up to ${MAX_MODEL_MEGABYTES} MB. Export less of it.`);
  }
  const { Model } = await import("./model.js");
  const model = new Model(file, files);
  const name = file.name.replace(/\.\w+$/, "");
  const description = "Your model. It stays on this computer.";
  await studio.open({ name, title: file.name, description, model, create: (stage) => model.load(stage) });
  if (location.search) history.pushState(null, "", location.pathname);
}

async function openSettings(studio: Studio, file: File): Promise<void> {
  checkSize(file.size);
  const [cloth] = loadCloth(studio.stage.scene, await file.arrayBuffer());
  studio.history.clear();
  studio.cloth = cloth;
  notify(`Loaded the settings in ${file.name}.`);
}

async function openFiles(studio: Studio, files: File[]): Promise<void> {
  const model = files.find(({ name }) => /\.(glb|gltf|obj)$/i.test(name));
  const settings = files.find(({ name }) => /\.(json|txt)$/i.test(name));
  let subject = files[0];
  dismiss();
  try {
    if (!model && !settings) throw new Error("The studio opens GLB, glTF and OBJ models, and JSON settings.");
    if (model) await openModel(studio, (subject = model), files);
    if (settings) await openSettings(studio, (subject = settings));
  } catch (cause) {
    const { name, message } = cause as Error;
    throw name === "AbortError"
      ? cause
      : new Error(`Could not open ${subject.name.slice(0, 80)}. ${message}`, { cause });
  }
}

/** Takes files that are dropped on the page or chosen with a button. */
export function addImports(studio: Studio): void {
  const input = find<HTMLInputElement>("#files");
  const open = (list: FileList | null | undefined): void => {
    const files = [...(list ?? [])];
    if (files.length > 0) void attempt(() => openFiles(studio, files));
  };
  find("#open").onclick = find("#drop-hint").onclick = () => input.click();
  input.onchange = () => {
    open(input.files);
    input.value = "";
  };
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") open(event.dataTransfer.files);
    });
  }
}
