// Capsules belong to a character, and travel with each cloth that it wears.
import type { Node } from "@babylonjs/core/node.js";
import { type BoneCapsule, ClothCharacter } from "../character.js";
import type { ClothOptions } from "../options.js";

export type Capsules = readonly (Omit<BoneCapsule, "bone"> & { bone: Node; box?: number[] })[];

/** All that makes one cloth what it is. */
export interface ClothSnapshot extends ClothOptions {
  capsules?: Capsules;
  twoSided?: boolean;
}

/** A copy of the options, with the character's capsules unless they are as fitted. */
export function snapshotOf(given: Readonly<ClothOptions>): ClothSnapshot {
  const options = { ...given };
  // The game may change these in place.
  for (const name of ["wind", "gravity"] as const) if (options[name]) options[name] = options[name].clone();
  if (options.reference?.isDisposed()) options.reference = null;
  const character = options.character && !options.character.isDisposed() && ClothCharacter.of(options.character);
  const saved = character && character.serialize();
  if (!character || !saved) return { ...options };
  const capsules = character.capsules.map((each, i) => ({
    ...saved[i],
    bone: each.bone,
    from: each.from.clone(),
    to: each.to.clone(),
  }));
  return { ...options, capsules };
}

/** Gives a snapshot's character its capsules, if it has any. Returns the undoing. */
export function setCapsules({ character: root, capsules }: ClothSnapshot): () => void {
  if (!capsules) return () => {};
  if (!root) throw new Error("capsules are given without a character. Name the character, or remove them.");
  const character = ClothCharacter.of(root);
  const before = character.serialize();
  character.parse(
    capsules.map(({ bone, from, to, ...sizes }) => ({
      ...sizes,
      bone: bone.name,
      from: from.asArray(),
      to: to.asArray(),
    })),
  );
  return () => (before ? character.parse(before) : character.fit());
}
