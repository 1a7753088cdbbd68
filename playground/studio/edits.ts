// The edits that the tools and the panel share. Each is one step to undo.
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { isAutomatic } from "../../src/babylon/options/pins.js";
import { clothOf } from "../../src/babylon/saving/references.js";
import {
  ClothCharacter,
  ClothComponent,
  type ClothOptions,
  type ClothSource,
  dressCharacter,
  loadCloth,
  saveCloth,
} from "../../src/index.js";
import { attachingBones, nameOfBones } from "./bone-edits.js";
import type { GarmentKind } from "./character/garments.js";
import type { Additions } from "./files/model.js";
import type { Edit } from "./history.js";
import type { Studio } from "./studio.js";

/** The vertices that are cloth. */
export function partOf(cloth: ClothComponent): number[] {
  const { vertexUse } = cloth._attachment!.binding;
  return [...vertexUse.keys()].filter((v) => vertexUse[v] > 0);
}

/** Changes the selected cloth's options. Changes with the same key that follow closely are undone together. */
export function change(studio: Studio, given: ClothOptions, key: unknown = Object.keys(given).join()): void {
  const cloth = studio.cloth!;
  // Without `pin: "auto"` the whole mesh would be cloth, body and all, so what it chose is kept as the part.
  const losesChoice = "pin" in given && !isAutomatic(given.pin) && isAutomatic(cloth.pin) && cloth.part === "auto";
  const isPartial = losesChoice && cloth._attachment!.binding.vertexUse.includes(0);
  const options = isPartial ? { part: partOf(cloth), ...given } : given;
  const before = Object.fromEntries(Object.keys(options).map((name) => [name, cloth._options[name as "pin"]]));
  // An undo or a redo may have given the node another component since.
  const node = cloth.attachedNode!;
  const setter = (values: ClothOptions) => (): void => clothOf(node)!.configure(values);
  studio.history.perform({ key, apply: setter(options), revert: setter(before) });
}

/** Sets a property of anything. */
export function set<T, Key extends keyof T>(studio: Studio, target: T, key: Key, value: T[Key]): void {
  const before = target[key];
  studio.history.perform({ key, apply: () => (target[key] = value), revert: () => (target[key] = before) });
}

function attaching(studio: Studio, node: TransformNode, options: ClothOptions): Edit {
  return {
    apply() {
      const cloth = new ClothComponent(options);
      node.addBehavior(cloth, true);
      studio.select(cloth);
    },
    revert: () => clothOf(node)?.dispose(),
  };
}

const reversed = ({ apply, revert }: Edit): Edit => ({ apply: revert, revert: apply });

function together(edits: Edit[]): Edit {
  return {
    apply() {
      const done: Edit[] = [];
      try {
        for (const edit of edits) {
          edit.apply();
          done.unshift(edit);
        }
      } catch (error) {
        for (const edit of done) edit.revert();
        throw error;
      }
    },
    revert: () => [...edits].reverse().forEach((edit) => edit.revert()),
  };
}

function adding(studio: Studio, change: Partial<Additions>): Edit {
  const model = studio.source.model!;
  const before = model.additions;
  return { apply: () => model.use({ ...before, ...change }), revert: () => model.use(before) };
}

export function addCloth(studio: Studio, node: TransformNode, options?: ClothOptions): void {
  const character = studio.source.model?.character;
  studio.history.perform(attaching(studio, node, { pin: "top", ...(character && { character }), ...options }));
}

/** A garment that the studio added goes with its cloth. */
export function removeCloth(studio: Studio): void {
  const { attachedNode: node, _options } = studio.cloth!;
  const model = studio.source.model!;
  const garments = model.additions.garments.filter((garment) => model.meshOf(garment) !== node);
  studio.history.perform(together([reversed(attaching(studio, node!, _options)), adding(studio, { garments })]));
}

/** Makes cloth of all that hangs loose on the character. Returns the names of what it found. */
export function dress(studio: Studio): string[] {
  const before = [...studio.stage.system.cloths, ...studio.stage.system.boneCloths];
  const cloths = dressCharacter(studio.source.model!.character!).filter((cloth) => !before.includes(cloth));
  const names = cloths.map((cloth) =>
    cloth instanceof ClothComponent ? cloth.attachedNode!.name : `the chains from ${nameOfBones(cloth)}`,
  );
  const edits = cloths.map((cloth) =>
    cloth instanceof ClothComponent
      ? attaching(studio, cloth.attachedNode!, cloth._options)
      : attachingBones(studio, cloth.attachedNode!, cloth._options),
  );
  if (edits.length > 0) studio.history.record(together(edits));
  return names;
}

/** `length` is in metres. */
export function addGarment(studio: Studio, kind: GarmentKind, length?: number): void {
  const model = studio.source.model!;
  studio.atRest(() => {
    const garment = model.fitGarment(kind, length && length * studio.stage.system.unitsPerMeter);
    const wearing = attaching(studio, model.meshOf(garment), { pin: "top", character: model.character });
    studio.history.perform(together([adding(studio, { garments: [...model.additions.garments, garment] }), wearing]));
  });
}

export async function addClips(studio: Studio, file: File, others: readonly File[]): Promise<number> {
  const model = studio.source.model;
  if (!model) throw new Error("It holds only clips. Open the character that they are for first.");
  const clips = await model.readClips(file, others);
  studio.history.perform(adding(studio, { clips: [...model.additions.clips, ...clips] }));
  return clips.length;
}

/** Notes a character's capsules. The function that it returns makes an edit of what has happened to them since. */
export function watchCapsules(studio: Studio, character: ClothCharacter): (key?: unknown) => void {
  const restorer = (): (() => void) => {
    const saved = character.serialize();
    return () => (saved ? character.parse(saved) : character.fit());
  };
  const revert = restorer();
  return (key) => studio.history.record({ key, apply: restorer(), revert });
}

/** Loads settings over the present ones. With `isWhole`, cloth that they do not name is removed. */
export function loadSettings(studio: Studio, settings: ClothSource, isWhole = false): void {
  const { scene, system } = studio.stage;
  const before = saveCloth(scene);
  const colliders = [...system._loop.obstacles.colliders];
  const wearers = system.cloths.flatMap(({ character }) => (character ? ClothCharacter.of(character) : []));
  const load = (source: ClothSource, removesOthers: boolean): void => {
    const cloths = loadCloth(scene, source);
    for (const cloth of removesOthers ? [...system.cloths] : []) if (!cloths.includes(cloth)) cloth.dispose();
    studio.select(cloths[0]);
  };
  const loadWhole = (source: ClothSource): void => {
    // Settings hold capsules only if they were changed.
    for (const character of wearers) if (character.serialize()) character.fit();
    for (const cloth of [...system.boneCloths]) cloth.dispose();
    load(source, true);
  };
  let added: typeof colliders = [];
  studio.history.perform({
    apply() {
      if (isWhole) loadWhole(settings);
      else load(settings, false);
      added = system._loop.obstacles.colliders.slice(colliders.length);
    },
    revert() {
      for (const collider of system._loop.obstacles.colliders.slice(-added.length || Infinity)) collider.dispose();
      loadWhole(before);
    },
  });
}
