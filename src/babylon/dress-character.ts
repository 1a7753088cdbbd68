import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { attachAll, inTurn, withWorker } from "./attach-async.js";
import { BoneClothComponent } from "./bones/full-component.js";
import { BONE_OPTION_NAMES, type BoneClothOptions } from "./bones/options.js";
import { ClothCharacter } from "./character.js";
import { ClothComponent } from "./full-component.js";
import type { ClothOptions } from "./options.js";
import { checkRoot } from "./options/character.js";
import { isAutomatic } from "./options/pins.js";
import { type LooseMesh, analyzeMeshes, findGarmentChains, meshesOfCharacter, ownersOf } from "./read/loose-parts.js";
import { isPrimitive } from "./read/primitives.js";
import { beginReading } from "./read/transforms.js";
import { ClothSystem } from "./system.js";

/**
 * Finds what hangs loose on a character and makes it cloth, with `options` for each. Returns the components: none, if
 * nothing does. A garment with chains of bones that no clip animates gets bone cloth. Meshes and bones that are cloth
 * already keep their own. On an error the character is left as it was.
 */
export function dressCharacter(
  root: TransformNode,
  options: ClothOptions = {},
): (ClothComponent | BoneClothComponent)[] {
  return dress(root, options, (cloth, node) => node.addBehavior(cloth, true));
}

/** As `dressCharacter`, but spread over several frames, and cooked in a worker if `system.workers` is set. */
export async function dressCharacterAsync(
  root: TransformNode,
  options: ClothOptions = {},
): Promise<(ClothComponent | BoneClothComponent)[]> {
  return inTurn(checkRoot(root), function* (loop) {
    const before = new Set<unknown>(ClothSystem.of(loop.scene).boneCloths);
    const pairs: [ClothComponent, TransformNode][] = [];
    const cloths = yield* withWorker(loop, () => dress(root, options, (...pair) => pairs.push(pair)));
    const fresh = ClothSystem.of(loop.scene).boneCloths.filter((cloth) => cloths.includes(cloth) && !before.has(cloth));
    // Bone cloth waits too, or its first frame would fit the body.
    for (const cloth of fresh) cloth._attachment!.busy = true;
    try {
      yield* attachAll(loop, pairs);
      if (fresh.length > 0) yield* withWorker(loop, () => ClothCharacter.of(root).capsules);
    } catch (error) {
      for (const cloth of [...fresh, ...pairs.map(([cloth]) => cloth)]) cloth.dispose();
      throw error;
    }
    for (const { _attachment } of fresh) if (_attachment) _attachment.busy = false;
    return cloths;
  });
}

function dress(
  root: TransformNode,
  options: ClothOptions,
  attach: (cloth: ClothComponent, node: TransformNode) => unknown,
): (ClothComponent | BoneClothComponent)[] {
  checkRoot(root);
  if (root.isDisposed()) throw new Error(`The character "${root.name}" is disposed. Give a live one.`);
  // Bad options are refused even where nothing hangs loose.
  new ClothComponent(options);
  beginReading();
  const meshes = meshesOfCharacter(root);
  if (meshes.length === 0) {
    throw new Error(
      `"${root.name}" has no enabled mesh of triangles under it. Give the node above the character's meshes, once they have loaded.`,
    );
  }
  const owners = ownersOf(meshes);
  const system = ClothSystem.of(root.getScene());
  const before = new Set([...system.cloths, ...system.boneCloths]);
  const cloths = new Set<ClothComponent | BoneClothComponent>();
  const clothOn = (own: Mesh[]): ClothComponent | undefined =>
    system.cloths.find((cloth) => cloth._attachment!.binding.meshes.some((mesh) => own.includes(mesh)));
  try {
    for (const { roots, link, meshes: moved } of findGarmentChains(meshes, owners)) {
      const swung = system.boneCloths.filter(({ _attachment }) =>
        _attachment!.rig.joints.some((joint) => roots.some((top) => top === joint || joint.isDescendantOf(top))),
      );
      for (const cloth of swung) cloths.add(cloth);
      if (swung.length > 0 || clothOn(moved)) continue;
      const cloth = new BoneClothComponent({ ...forBones(options), roots, link, character: options.character ?? root });
      root.addBehavior(cloth, true);
      cloths.add(cloth);
    }
    const found = analyzeMeshes(meshes, owners);
    for (const [node, own] of chooseNodes(meshes, owners, found)) {
      const worn = clothOn(own);
      if (worn && !isAutomatic(worn.pin)) continue;
      const contacts = chooseContacts(own.flatMap((mesh) => found[meshes.indexOf(mesh)] ?? []));
      const cloth =
        worn ??
        new ClothComponent({
          ...contacts,
          ...options,
          pin: options.pin ?? "auto",
          character: options.character ?? root,
        });
      if (!worn) attach(cloth, node);
      cloths.add(cloth);
    }
  } catch (error) {
    for (const cloth of cloths) if (!before.has(cloth)) cloth.dispose();
    throw error;
  }
  if (cloths.size === 0 && !clothOn(meshes))
    Logger.Log(`dressCharacter: nothing hangs loose on "${root.name}", so it has no cloth.`);
  return [...cloths];
}

/** The options that bone cloth has too. A `shapeStiffness` that is painted on vertices is not one. */
function forBones({ shapeStiffness, ...options }: ClothOptions): BoneClothOptions {
  const shared = Object.entries(options).filter(([name]) => (BONE_OPTION_NAMES as string[]).includes(name));
  return { ...Object.fromEntries(shared), ...(typeof shapeStiffness === "number" && { shapeStiffness }) };
}

/** The nodes that get a cloth, each with its meshes. Primitives, and siblings that move as one, share their parent's. */
function chooseNodes(
  meshes: Mesh[],
  owners: TransformNode[],
  found: (LooseMesh | undefined)[],
): Map<TransformNode, Mesh[]> {
  const isShared = (part: LooseMesh): boolean =>
    found.some((other) => other !== part && other?.panels.some((panel) => part.panels.includes(panel)));
  const shared = owners.filter((_, i) => found[i] && (isPrimitive(meshes[i]) || isShared(found[i])));
  const nodes = new Map<TransformNode, Mesh[]>();
  meshes.forEach((mesh, i) => {
    if (!found[i]) return;
    if (shared.includes(owners[i]))
      nodes.set(
        owners[i],
        meshes.filter((_, other) => owners[other] === owners[i]),
      );
    else nodes.set(mesh, [mesh]);
  });
  return nodes;
}

/** Layers that cannot ride on one another keep their order by contact. A cape stays over another cloth's skirt without it. */
function chooseContacts(parts: LooseMesh[]): ClothOptions {
  const panels = parts.flatMap((part) => part.panels);
  const contacts: ClothOptions = {};
  for (const [panel, other, isNested] of parts.flatMap(({ overlaps }) => overlaps)) {
    if (panels.includes(panel) && panels.includes(other)) contacts.selfCollision = true;
    else if (isNested) contacts.clothCollision = true;
  }
  return contacts;
}
