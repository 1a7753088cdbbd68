// Keeps each model, and the edits to it or to a gallery scene, in the browser.
import { Observable } from "@babylonjs/core/Misc/observable.js";
import type { SavedCloth } from "../../../src/index.js";
import { notify } from "../notices.js";
import type { Source, Studio } from "../studio.js";
import type { Additions } from "./model.js";
import type { Choices } from "./shipped.js";
import { read, readAll, write } from "./store.js";

/** The version of these records. The settings in them have their own. */
const VERSION = 1;
/** Milliseconds between writes while a slider is dragged. */
const PAUSE = 400;

interface Edits {
  version: number;
  settings: SavedCloth;
  choices: Choices;
  clip?: string;
  /** Places among the model's meshes. */
  hidden?: number[];
}

export interface Entry {
  id: string;
  title: string;
  /** When it was first opened, in milliseconds since 1970. */
  opened: number;
}

/** The list of models has changed. */
export const onListChanged = new Observable<void>();

export async function listModels(): Promise<Entry[]> {
  return (await readAll<Entry>("title")).sort((a, b) => b.opened - a.opened);
}

/** Equal for equal files, so that a model that is dropped again comes back with its edits. */
export async function idOf(files: readonly File[]): Promise<string> {
  let hash = 0x811c9dc5;
  for (const file of files) {
    const bytes = new Uint8Array(await file.arrayBuffer());
    // FNV-1a.
    for (let i = 0; i < bytes.length; i++) hash = Math.imul(hash ^ bytes[i], 0x01000193);
  }
  return `${files[0].name}-${(hash >>> 0).toString(36)}`;
}

let isUnsaved = false;

async function keep(...parameters: Parameters<typeof write>): Promise<void> {
  try {
    await write(...parameters);
  } catch (error) {
    if (!isUnsaved)
      notify(
        `This browser cannot keep your work, so export it before you leave. ${(error as Error)?.message ?? ""}`,
        "error",
      );
    isUnsaved = true;
  }
}

export async function forget(id: string): Promise<void> {
  await keep(id, { title: undefined, files: undefined, additions: undefined, edits: undefined });
  onListChanged.notifyObservers();
}

/** Opens a source with the edits that were kept for it. Returns whether there were any. */
export async function openKept(studio: Studio, source: Source): Promise<boolean> {
  const edits = await read<Edits>("edits", source.id);
  if (edits?.version !== VERSION) {
    await studio.open(source);
    return false;
  }
  try {
    await studio.open(source, edits.settings);
  } catch (error) {
    if ((error as Error).name === "AbortError") throw error;
    await studio.open(source);
    notify(`Your earlier edits no longer fit. ${(error as Error).message}`, "error");
    return true;
  }
  const { model } = source;
  studio.choices = edits.choices;
  for (const place of edits.hidden ?? []) model!.hide(model!.meshes[place], true);
  model?.player.play(model.clips.find(({ name }) => name === edits.clip));
  studio.changed();
  return true;
}

/** Opens a model from its files, the model's own first, or else from those that were kept. Returns whether it had edits. */
export async function openModel(studio: Studio, id: string, given?: File[]): Promise<boolean> {
  const files = given ?? (await read<File[]>("files", id));
  if (!files) throw new Error("This browser does not have that model. Drop it on the page again.");
  const { Model } = await import("./model.js");
  const source = new Model(files, await read<Additions>("additions", id)).asSource(id);
  const wasEdited = await openKept(studio, source);
  if (given) {
    // A dropped file is only a pointer to the disk, where it may change.
    const copies = await Promise.all(
      given.map(async (file) => new File([await file.arrayBuffer()], file.name, { type: file.type })),
    );
    await keep(id, { files: copies, title: { id, title: source.title, opened: Date.now() } });
    onListChanged.notifyObservers();
  }
  return wasEdited;
}

/** Writes the edits after each change. */
export function keepWork(studio: Studio): void {
  let written: { state: unknown[]; additions?: Additions } = { state: [] };
  let timer = 0;
  const stateOf = ({ history, choices, source: { model } }: Studio): unknown[] => [
    history.revision,
    choices,
    model?.player.clip,
    model?.hidden.size,
  ];
  const save = (): void => {
    const state = stateOf(studio);
    // A bake or a check is using the scene.
    if (studio.isBusy || state.every((each, i) => each === written.state[i])) return;
    const { id, model } = studio.source;
    const edits: Edits = {
      version: VERSION,
      settings: studio.changes(),
      choices: studio.choices,
      clip: model?.player.clip?.name,
      hidden: model && [...model.hidden].map((mesh) => model.meshes.indexOf(mesh)).filter((place) => place >= 0),
    };
    const additions = model?.additions;
    void keep(id, { edits, ...(additions !== written.additions && { additions }) });
    written = { state, additions };
    // A shared link's settings would win over these at a reload.
    if (location.hash) history.replaceState(null, "", location.search);
    timer = window.setTimeout(() => {
      timer = 0;
      save();
    }, PAUSE);
  };
  studio.onOpened.add(() => (written = { state: stateOf(studio), additions: studio.source.model?.additions }));
  studio.onChanged.add(() => timer || save());
  studio.onClosing.add(save);
  addEventListener("beforeunload", (event) => {
    // Leaving a field enters what was typed in it.
    (document.activeElement as HTMLElement | null)?.blur();
    if (studio.stage) studio.onClosing.notifyObservers();
    if (isUnsaved) event.preventDefault();
  });
}
