// From saved settings to live bone cloth.
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Node } from "@babylonjs/core/node.js";
import { badValue } from "../../checks.js";
import { BoneClothComponent } from "../bones/full-component.js";
import { rigNodeOf } from "../bones/nodes.js";
import { BONE_OPTION_NAMES, type BoneClothOptions } from "../bones/options.js";
import { ClothSystem } from "../system.js";
import type { Undo } from "./apply.js";
import { BONE_FIELDS } from "./bone-fields.js";
import { UNSAVED } from "./cloth-fields.js";
import { type Loader, record } from "./field.js";
import { about, boneClothOn } from "./format.js";
import { NodeFinder, type NodeReference, isMirrored } from "./references.js";
import { type Capsules, setCapsules } from "./snapshot.js";
import type { JsonObject } from "./values.js";

function resolve({ handedness, ...saved }: JsonObject, node: Node): BoneClothOptions & { capsules?: Capsules } {
  delete saved.node;
  const [scene, nodes] = [node.getScene(), NodeFinder.around(node)];
  const first = (saved.roots as NodeReference[])?.[0] ?? (saved.springs as { node: NodeReference }[])?.[0]?.node;
  const mirrored = isMirrored(handedness, scene, first ? nodes.search(first) : node);
  return record(BONE_FIELDS, [], "").load(saved as never, { scene, node, nodes, mirrored } as Loader, "") as object;
}

/** Puts bone cloth on a node, in place of any that has the same bones. */
export function applyBoneCloth(node: Node, saved: JsonObject, undo: Undo): void {
  about(boneClothOn(node.name), () => {
    if (!("scaling" in node)) throw badValue("Its node", node.getClassName(), "a mesh or a transform node");
    const { capsules, ...options } = resolve(saved, node);
    undo.push(setCapsules({ character: options.character, capsules }));
    const wanted = [...(options.roots ?? []), ...(options.springs ?? []).map(({ node }) => node)].map(rigNodeOf);
    const rivals = ClothSystem.of(node.getScene()).boneCloths.filter(({ _attachment }) =>
      wanted.some((joint) => _attachment!.rig.joints.includes(joint)),
    );
    // The game may hold the component that is there.
    const present = rivals.find(({ attachedNode }) => attachedNode === node);
    for (const rival of rivals.filter((each) => each !== present)) {
      const holder = rival.attachedNode!;
      rival.dispose();
      undo.push(() => holder.addBehavior(rival, true));
    }
    if (present) {
      const before = present._options;
      const names = BONE_OPTION_NAMES.filter((name) => !UNSAVED.includes(name as never));
      const pick = (from: BoneClothOptions): object => Object.fromEntries(names.map((name) => [name, from[name]]));
      present.configure(pick(options));
      undo.push(() => present.configure(pick(before)));
    } else {
      const cloth = new BoneClothComponent(options);
      (node as TransformNode).addBehavior(cloth, true);
      undo.push(() => cloth.dispose());
    }
  });
}
