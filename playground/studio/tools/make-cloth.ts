import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { findPrimitives } from "../../../src/babylon/binding/primitives.js";
import { clothOf } from "../../../src/babylon/saving/references.js";
import { find } from "../dom.js";
import type { Studio } from "../studio.js";
import { pick } from "./picking.js";
import type { Pointer, Tool } from "./tool.js";

const HINT = "Click a mesh to make it cloth.";

/** Makes a mesh cloth. The primitives of one glTF mesh join one cloth, on the node above them. */
function makeCloth(studio: Studio, mesh: AbstractMesh): void {
  const node = studio.source.model!.isPrimitive(mesh) ? (mesh.parent as TransformNode) : mesh;
  const primitives = node === mesh ? undefined : [findPrimitives(node).indexOf(mesh as Mesh)];
  const cloth = clothOf(node);
  if (!cloth?._attachment) {
    cloth?.dispose();
    return studio.addCloth(node, primitives && { part: { primitives } });
  }
  studio.cloth = cloth;
  const known = (cloth.part as { primitives?: number[] }).primitives;
  if (primitives && known) studio.change({ part: { primitives: [...new Set([...known, ...primitives])] } });
}

export function makeClothTool(studio: Studio, onMade: () => void): Tool {
  let posedAt: unknown;
  let chosen = 0;
  const meshAt = (pointer: Pointer): AbstractMesh | null => {
    const { meshes, clip } = studio.source.model!;
    // Babylon picks a skinned mesh in the pose that its bounds were last refreshed in.
    const pose = clip ? studio.stage.time : studio.stage;
    for (const mesh of pose === posedAt ? [] : meshes) {
      if (mesh.skeleton && mesh.numBoneInfluencers > 0) mesh.refreshBoundingInfo({ applySkeleton: true });
    }
    posedAt = pose;
    return pick(studio, pointer, meshes).pickedMesh;
  };
  const make = (mesh: AbstractMesh | null): void => {
    if (!mesh) return;
    makeCloth(studio, mesh);
    onMade();
    studio.changed();
  };
  return {
    name: "Make cloth",
    icon: "cloth",
    hint: HINT,
    isAvailable: () => Boolean(studio.source.model),
    hover(pointer) {
      const mesh = meshAt(pointer);
      studio.canvas.style.cursor = mesh ? "pointer" : "";
      find("#hint").textContent = mesh ? `Click to make “${mesh.name.slice(0, 60)}” cloth.` : HINT;
    },
    click: (pointer) => make(meshAt(pointer)),
    leave: () => (chosen = 0),
    addControls(controls) {
      const { meshes } = studio.source.model!;
      const names = meshes.map((mesh) => mesh.name);
      controls.list(
        "Mesh",
        names,
        () => chosen,
        (index) => (chosen = index),
      );
      controls.button("Make this mesh cloth", () => make(meshes[chosen]));
    },
  };
}
