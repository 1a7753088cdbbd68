import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { findPrimitives, readTriangles } from "../../../src/babylon/read/primitives.js";
import { clothOf } from "../../../src/babylon/saving/references.js";
import { find } from "../dom.js";
import type { Studio } from "../studio.js";
import { pick } from "./picking.js";
import type { Pointer, Tool } from "./tool.js";

const HINT = "Click a mesh to make it cloth.";
/** The list of meshes starts at the first whose name suggests cloth. */
const LIKELY = /cape|cloak|skirt|dress|robe|coat|scarf|flag|banner|curtain|sail|cloth/i;

/** A primitive is another's trim if at least this share of its points lie on the other's. */
const SEWN_SHARE = 0.25;

/** A primitive's place under its node, and those of the hems and stripes that have materials of their own. */
export function withTrims(node: TransformNode, mesh: Mesh): number[] {
  const all = findPrimitives(node);
  const points = all.map((each) => {
    const { positions } = readTriangles([each]);
    return new Set(
      Array.from({ length: positions.length / 3 }, (_, v) => Vector3.FromArray(positions, 3 * v).toString()),
    );
  });
  const own = points[all.indexOf(mesh)];
  return [...all.keys()].filter(
    (i) => [...points[i]].filter((at) => own.has(at)).length >= SEWN_SHARE * points[i].size,
  );
}

/** Makes a mesh cloth. The primitives of one glTF mesh join one cloth, on the node above them. */
function makeCloth(studio: Studio, mesh: AbstractMesh): void {
  const node = studio.source.model!.isPrimitive(mesh) ? (mesh.parent as TransformNode) : mesh;
  const primitives = node === mesh ? undefined : withTrims(node, mesh as Mesh);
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
  let chosen: number | undefined;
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
    leave: () => (chosen = undefined),
    addControls(controls) {
      const { meshes } = studio.source.model!;
      const names = meshes.map((mesh) => mesh.name);
      const likely = meshes.findIndex((mesh) => LIKELY.test(mesh.name) && !clothOf(mesh));
      chosen ??= Math.max(0, likely);
      const { character } = studio.source.model!;
      if (character) {
        controls.button("Find what hangs loose", () => {
          if (studio.dress(character)) onMade();
          else find("#hint").textContent = "Nothing more hangs loose. Click a mesh to make it cloth.";
          studio.changed();
        });
      }
      controls.list(
        "Mesh",
        names,
        () => chosen ?? 0,
        (index) => (chosen = index),
      );
      controls.button("Make this mesh cloth", () => make(meshes[chosen ?? 0]));
    },
  };
}
