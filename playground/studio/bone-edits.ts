// Edits to bone cloth. An undo or a redo makes a new component, so each edit finds its own by the first joint.
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Node } from "@babylonjs/core/node.js";
import { BoneClothComponent, type BoneClothOptions } from "../../src/index.js";
import type { Edit } from "./history.js";
import type { Studio } from "./studio.js";

const jointsOf = ({ roots, springs }: BoneClothOptions): readonly Node[] => roots ?? springs!.map(({ node }) => node);

const find = ({ stage }: Studio, options: BoneClothOptions): BoneClothComponent =>
  stage.system.boneCloths.find((cloth) => jointsOf(cloth._options)[0] === jointsOf(options)[0])!;

export function nameOfBones({ _options, springs }: BoneClothComponent): string {
  const [{ name }, ...others] = jointsOf(_options);
  return springs ? "VRM springs" : others.length > 0 ? `${name} and ${others.length} more` : name;
}

export function attachingBones(studio: Studio, node: TransformNode, options: BoneClothOptions): Edit {
  return {
    apply: () => void node.addBehavior(new BoneClothComponent(options), true),
    revert: () => find(studio, options).dispose(),
  };
}

/** Changes with the same key that follow closely are undone together. */
export function changeBones(
  studio: Studio,
  { _options }: BoneClothComponent,
  given: BoneClothOptions,
  key?: string,
): void {
  const before = Object.fromEntries(Object.keys(given).map((name) => [name, _options[name as "link"]]));
  studio.history.perform({
    key,
    apply: () => find(studio, _options).configure(given),
    revert: () => find(studio, { ..._options, ...given }).configure(before),
  });
}

export function removeBones(studio: Studio, { attachedNode, _options }: BoneClothComponent): void {
  const { apply, revert } = attachingBones(studio, attachedNode!, _options);
  studio.history.perform({ apply: revert, revert: apply });
}
