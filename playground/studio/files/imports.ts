import { checkSize } from "../../../src/babylon/saving/size.js";
import { find } from "../dom.js";
import { addClips, dress, loadSettings } from "../edits.js";
import { attempt, dismiss, notify, withProgress } from "../notices.js";
import type { Studio } from "../studio.js";
import { readGlb } from "./glb.js";
import { idOf, openModel } from "./work.js";

const MAX_MODEL_MEGABYTES = 500;
const MODEL = /\.(glb|gltf|vrma?|obj)$/i;
const SETTINGS = /\.(json|txt)$/i;

/** Dresses a character that has no cloth yet, and plays a clip. */
export function welcome(studio: Studio): void {
  const model = studio.source.model!;
  if (!model.character) return;
  // An avatar's springs say nothing about its clothes.
  const isDressed = studio.cloth ?? studio.stage.system.boneCloths.some(({ roots }) => roots);
  const found = isDressed ? undefined : dress(studio);
  model.player.play(model.findClip("run") ?? model.clips[0]);
  const notes = [
    found &&
      (found.length > 0
        ? `Made cloth of ${found.join(", ")}.`
        : studio.hasCloth
          ? "Its bone chains swing."
          : "Nothing hangs loose on it. Add a cape or a skirt under Character."),
    model.clips.length === 0 && "It has no clips: add some from another file, or press Run.",
  ].filter(Boolean);
  if (notes.length > 0) notify(notes.join(" "));
  studio.onDressed.notifyObservers();
  studio.changed();
}

async function countContents(file: File): Promise<{ file: File; meshes: number; clips: number }> {
  if (/\.obj$/i.test(file.name)) return { file, meshes: 1, clips: 0 };
  const { meshes = [], animations = [] } = readGlb(await file.arrayBuffer()).json;
  return { file, meshes: meshes.length, clips: animations.length };
}

/** Of several models, the one with the fewest clips is opened, and the others lend it theirs. */
async function openFiles(studio: Studio, files: File[], onlyClips: boolean): Promise<void> {
  const settings = files.find(({ name }) => SETTINGS.test(name));
  const models = files.filter(({ name }) => MODEL.test(name));
  const others = files.filter(({ name }) => !MODEL.test(name) && !SETTINGS.test(name));
  let subject = files[0];
  dismiss();
  try {
    if (/\.fbx$/i.test(subject.name) && models.length === 0)
      throw new Error("Convert FBX to GLB first, as Blender can.");
    if (models.length === 0 && !settings)
      throw new Error("The studio opens GLB, glTF, VRM and OBJ models, and JSON settings.");
    const megabytes = Math.ceil([...models, ...others].reduce((sum, { size }) => sum + size, 0) / 2 ** 20);
    if (megabytes > MAX_MODEL_MEGABYTES) {
      throw new Error(
        `It is ${megabytes} MB, and the studio opens up to ${MAX_MODEL_MEGABYTES} MB. Export less of it.`,
      );
    }
    const contents = [];
    for (subject of models) contents.push(await countContents(subject));
    const [first] = contents
      .filter(({ meshes, clips }) => !onlyClips && (meshes > 0 || clips === 0))
      .sort((a, b) => a.clips - b.clips);
    let isNew = false;
    if (first) {
      const own = [(subject = first.file), ...others];
      const id = await idOf(own);
      isNew = !(await openModel(studio, id, own));
      history.pushState(null, "", `?model=${encodeURIComponent(id)}`);
      if (!isNew) notify("Your edits to this model are restored.");
    }
    for (subject of models.filter((file) => file !== first?.file)) {
      const count = await studio.holding(() =>
        withProgress(`Reading ${subject.name}`, () => addClips(studio, subject, others)),
      );
      const model = studio.source.model!;
      if (!model.player.clip || count === 1)
        studio.play((count > 1 && model.findClip("run")) || model.clips.at(-count));
      notify(`Added ${count === 1 ? "a clip" : `${count} clips`} from ${subject.name}.`);
    }
    if (settings) {
      checkSize((subject = settings).size);
      loadSettings(studio, await settings.arrayBuffer());
      notify(`Loaded the settings in ${settings.name}.`);
    }
    subject = first?.file ?? subject;
    if (isNew) welcome(studio);
  } catch (cause) {
    const { name, message } = cause as Error;
    throw name === "AbortError"
      ? cause
      : new Error(`Could not open ${subject.name.slice(0, 80)}. ${message}`, { cause });
  } finally {
    studio.changed();
  }
}

/** Takes files that are dropped on the page or chosen with a button. */
export function addImports(studio: Studio): void {
  const open = (list: FileList | null | undefined, onlyClips = false): void => {
    const files = [...(list ?? [])];
    if (files.length > 0 && !studio.isBusy) void attempt(() => openFiles(studio, files, onlyClips));
  };
  for (const id of ["#files", "#clip-files"]) {
    const input = find<HTMLInputElement>(id);
    input.onchange = () => {
      open(input.files, id === "#clip-files");
      input.value = "";
    };
  }
  find("#open").onclick = find("#drop-hint").onclick = () => find("#files").click();
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") open(event.dataTransfer.files);
    });
  }
}
