import type { Behavior } from "@babylonjs/core/Behaviors/behavior.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { Node } from "@babylonjs/core/node.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { FrameLoop } from "../frame-loop.js";
import { clothJoints } from "../read/body-surface.js";
import { routeOptions } from "../saving/counterparts.js";
import { setCapsules, snapshotOf } from "../saving/snapshot.js";
import { wrap } from "../wrap.js";
import type { BoneAttachment } from "./attachment.js";
import { rigNodeOf } from "./nodes.js";
import type { BoneClothOptions } from "./options.js";

/** Clones that get their bone cloth at the next step, when their bones have been cloned too. */
const waiting = new WeakMap<Scene, (() => void)[]>();

/** Gives the scene's waiting clones their bone cloth. */
export function dressWaitingRigs(scene: Scene): void {
  const clones = waiting.get(scene);
  while (clones?.length) {
    try {
      clones.shift()!();
    } catch (error) {
      Logger.Error((error as Error).message);
    }
  }
}

/** Makes clones of a component's node start from the animated pose, with bone cloth of their own. Returns the undoing. */
export function dressClonedRigs(
  component: { readonly _attachment: BoneAttachment | undefined },
  create: (options: BoneClothOptions) => Behavior<TransformNode>,
): () => void {
  const { node } = component._attachment!;
  const scene = node.getScene();
  return wrap(node, "clone", (proceed: () => TransformNode) => {
    const attachment = component._attachment;
    if (!attachment) return proceed();
    // Not taken back here, since `instantiateHierarchy` clones the children afterwards.
    attachment.giveBack();
    const { options, character, rig } = attachment;
    const snapshot = snapshotOf({ ...options, character: character?.root });
    const copy = proceed();
    const route = routeOptions({ snapshot, joint: rig.joints[0] as Node }, node);
    if (!waiting.has(scene)) {
      waiting.set(scene, []);
      FrameLoop.of(scene).tasks.push(() => dressWaitingRigs(scene));
    }
    waiting.get(scene)!.push(() => {
      if (copy.isDisposed()) return;
      const { snapshot: routed, joint } = route(copy);
      const { capsules, character: root, ...rest } = routed;
      // A clone that shares the original's bones moves with them, and one that the game has dressed is done.
      if (joint === rig.joints[0] || clothJoints.has(rigNodeOf(joint))) return;
      if (root !== snapshot.character) setCapsules({ character: root, capsules });
      const own = options.character === undefined ? rest : { ...rest, character: root ?? null };
      copy.addBehavior(create(own as BoneClothOptions), true);
    });
    return copy;
  });
}
