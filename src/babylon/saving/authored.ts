import { Constants } from "@babylonjs/core/Engines/constants.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Node } from "@babylonjs/core/node.js";
import type { Attachment } from "../attachment.js";
import { requestGeometry } from "../internals.js";
import { findPrimitives, readTriangles } from "../read/primitives.js";
import { wrap } from "../wrap.js";

/** False while a .babylon file's geometry waits in a file of its own. Asking starts its download. */
export function hasGeometryLoaded(node: Node): boolean {
  return ([node, ...node.getChildren()] as Mesh[]).every((mesh) => {
    requestGeometry(mesh);
    const states = [mesh.delayLoadState, mesh.geometry?.delayLoadState];
    return !states.includes(Constants.DELAYLOADSTATE_LOADING);
  });
}

/** x, y, z of each vertex that a cloth on this node has, or would have. */
export function authoredPositions(node: Node): ArrayLike<number> {
  return readTriangles(findPrimitives(node as Mesh)).positions;
}

const holds = new WeakMap<Attachment, { count: number; wasBusy: boolean }>();

/** Stops a cloth and puts its meshes and ornaments back as they were authored, until the function that it returns is called. */
export function showAuthored(attachment: Attachment): () => void {
  const hold = holds.get(attachment) ?? { count: 0, wasBusy: attachment.busy };
  holds.set(attachment, hold);
  if (hold.count++ === 0) for (const part of [attachment.binding, attachment.ornaments]) part?.giveBack();
  attachment.busy = true;
  return () => {
    if (--hold.count > 0) return;
    holds.delete(attachment);
    if (attachment.disposed) return;
    attachment.busy = hold.wasBusy;
    attachment.binding.takeOver();
    attachment.stale = true;
  };
}

/** Makes clones of a cloth's meshes plain copies of the authored ones. Returns the undoing. */
export function cloneAsAuthored(component: { readonly _attachment: Attachment | undefined }): () => void {
  const undos = component._attachment!.binding.meshes.map((mesh) =>
    wrap(mesh, "clone", (proceed) => {
      const resume = component._attachment && showAuthored(component._attachment);
      try {
        return proceed();
      } finally {
        resume?.();
      }
    }),
  );
  return () => undos.forEach((undo) => undo());
}
