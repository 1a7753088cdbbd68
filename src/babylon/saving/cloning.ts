import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { Node } from "@babylonjs/core/node.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { ClothComponent } from "../component.js";
import { FrameLoop } from "../frame-loop.js";
import type { ClothOptions } from "../options.js";
import { showAuthored } from "./authored.js";
import { type Route, routeOptions } from "./counterparts.js";
import { clothOf } from "./references.js";
import { type ClothSnapshot, setCapsules, snapshotOf } from "./snapshot.js";
import { wrap } from "../wrap.js";

/** Clones that get their cloth at the next step, when the rest of their hierarchy has been cloned too. */
const waiting = new WeakMap<Scene, Map<Node, () => ClothComponent>>();

/** Gives the scene's waiting clones their cloth, unless they were given one since. */
export function dressWaitingClones(scene: Scene): void {
  const clones = waiting.get(scene);
  if (!clones?.size) return;
  for (const [copy, create] of clones) {
    clones.delete(copy);
    if (copy.isDisposed() || clothOf(copy)) continue;
    try {
      (copy as TransformNode).addBehavior(create(), true);
    } catch (error) {
      Logger.Error((error as Error).message);
    }
  }
}

function dressLater(copy: Node, create: () => ClothComponent): void {
  const scene = copy.getScene();
  if (!waiting.has(scene)) {
    waiting.set(scene, new Map());
    FrameLoop.of(scene).tasks.push(() => dressWaitingClones(scene));
  }
  waiting.get(scene)!.set(copy, create);
}

/** Leads to the options for a clone, and readies the character and the ornaments' nodes that were cloned with it. */
function routeSnapshot(snapshot: ClothSnapshot, original: Node): Route<ClothOptions> {
  const route = routeOptions(snapshot, original);
  // An ornament's node may be cloned while it rides on the cloth. Here it is in its seat.
  const seats = (snapshot.ornaments ?? []).map(({ node }) => ({
    node,
    position: node?.position.clone(),
    rotation: node?.rotation.clone(),
    rotationQuaternion: node?.rotationQuaternion?.clone() ?? null,
  }));
  return (copy) => {
    const { capsules, ...options } = route(copy);
    if (options.character !== snapshot.character) setCapsules({ ...options, capsules });
    options.ornaments &&= options.ornaments.map((ornament, i) => {
      const { node, ...seat } = seats[i];
      return { ...ornament, node: ornament.node === node ? undefined : Object.assign(ornament.node!, seat) };
    });
    return options;
  };
}

/** Makes clones of a cloth's node start from the authored mesh, with a cloth of their own. Returns the undoing. */
export function dressClones(component: ClothComponent): () => void {
  const { node, binding } = component._attachment!;
  const Component = component.constructor as new (options: ClothOptions) => ClothComponent;
  const undos = [...new Set([node, ...binding.meshes])].map((source) =>
    wrap(source, "clone", (proceed: () => Node) => {
      if (!component._attachment) return proceed();
      const snapshot = snapshotOf(component._options);
      const resume = showAuthored(component._attachment);
      try {
        const copy = proceed();
        if (source !== node) return copy;
        const route = routeSnapshot(snapshot, node);
        dressLater(copy, () => new Component(route(copy)));
        return copy;
      } finally {
        resume();
      }
    }),
  );
  return () => undos.forEach((undo) => undo());
}
