import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { readLooseParts } from "../../../src/babylon/read/loose-parts.js";
import { findPrimitives, readTriangles } from "../../../src/babylon/read/primitives.js";
import { clothOf } from "../../../src/babylon/saving/references.js";
import type { ClothComponent } from "../../../src/index.js";
import { drawnSurface } from "../../../scenes/wardrobe/measures.js";
import { find } from "../dom.js";
import { addCloth, change, dress, partOf, removeCloth } from "../edits.js";
import { dismiss, notify } from "../notices.js";
import type { Studio } from "../studio.js";
import { meshesOf, pick } from "./picking.js";
import { isSewnOn, pieceAround, verticesOfPrimitives, withTrims } from "./pieces.js";
import type { Pointer, Tool } from "./tool.js";

const HINT = "Click a part to make it cloth. Click cloth to take it out again.";
/** The list of meshes starts at the first whose name suggests cloth. */
const LIKELY = /cape|cloak|skirt|dress|robe|coat|scarf|flag|banner|curtain|sail|cloth/i;
const REACHES = ["piece", "primitive"] as const;

/** A mesh, with the node that its cloth is or would be on. `vertex` is numbered through that node's primitives. */
interface Target {
  mesh: Mesh;
  node: TransformNode;
  cloth?: ClothComponent;
  vertex?: number;
}

function targetOf({ stage, source }: Studio, mesh: Mesh, point?: Vector3): Target {
  const cloth = stage.system.cloths.find((each) => meshesOf(each).includes(mesh)) as ClothComponent | undefined;
  const node = cloth?.attachedNode ?? (source.model!.isPrimitive(mesh) ? (mesh.parent as TransformNode) : mesh);
  if (!point) return { mesh, node, cloth };
  const own = verticesOfPrimitives(node, [findPrimitives(node).indexOf(mesh)]);
  const { points } = drawnSurface([mesh]);
  const gapTo = (v: number): number => Vector3.DistanceSquared(Vector3.FromArray(points, 3 * v), point);
  // Primitives may share one list of vertices, so only those that it draws count.
  const nearest = readTriangles([mesh]).indices.reduce((best, v) => (gapTo(v) < gapTo(best) ? v : best));
  return { mesh, node, cloth, vertex: own[nearest] };
}

/** For each vertex, above 0 if it hangs loose. */
function looseOn(node: TransformNode, character: TransformNode): Uint8Array | undefined {
  try {
    return readLooseParts(findPrimitives(node), character).roles;
  } catch {
    return undefined;
  }
}

/** Adds the target's piece or primitive to its node's cloth, or takes it out. */
function edit(
  studio: Studio,
  { mesh, node, cloth, vertex }: Target,
  byPiece: boolean,
  adds: boolean,
  isSure = false,
): void {
  const { character } = studio.source.model!;
  const primitives = withTrims(node, mesh);
  const whole = verticesOfPrimitives(node, primitives);
  const chosen = byPiece && vertex !== undefined ? pieceAround(node, vertex, whole) : whole;
  const loose = adds && character && !isSure ? (looseOn(node, character) ?? []) : undefined;
  const hanging = loose ? chosen.filter((v) => loose[v] > 0) : chosen;
  if (loose && (hanging.length === 0 || (vertex !== undefined && !loose[vertex]))) {
    const anyway = (): void =>
      edit(
        studio,
        targetOf(studio, mesh).cloth === cloth ? { mesh, node, cloth, vertex } : targetOf(studio, mesh),
        byPiece,
        true,
        true,
      );
    return notify(`That part of “${mesh.name.slice(0, 60)}” is the body, or lies tight on it.`, "note", [
      "Make it cloth anyway",
      anyway,
    ]);
  }
  dismiss();
  if (!cloth) {
    if (!adds) return;
    // It may have one that failed.
    clothOf(node)?.dispose();
    const isAll = chosen.length === verticesOfPrimitives(node, [...findPrimitives(node).keys()]).length;
    if (loose)
      return addCloth(studio, node, {
        pin: "auto",
        ...(hanging.length < loose.filter(Boolean).length && { part: hanging }),
      });
    const part = chosen.length === whole.length ? { primitives } : chosen;
    return addCloth(studio, node, isAll ? {} : { part, ...(isSewnOn(node, chosen) && { pin: undefined }) });
  }
  studio.select(cloth);
  const combine = (present: readonly number[], given: readonly number[]): number[] => {
    const all = new Set(present);
    for (const item of given) all[adds ? "add" : "delete"](item);
    return [...all].sort((a, b) => a - b);
  };
  const known = (cloth.part as { primitives?: number[] }).primitives;
  const vertices = combine(partOf(cloth), hanging);
  if (vertices.length === 0) return removeCloth(studio);
  change(
    studio,
    { part: known && hanging.length === whole.length ? { primitives: combine(known, primitives) } : vertices },
    null,
  );
}

/** Chooses what is cloth. What is not found to hang loose on a character needs a second word from the user. */
export function makeClothTool(studio: Studio): Tool {
  let posedAt: unknown;
  let chosen: number | undefined;
  let reach: (typeof REACHES)[number] | undefined;
  const reachNow = (): (typeof REACHES)[number] => reach ?? (studio.source.model!.character ? "piece" : "primitive");
  const hitAt = (pointer: Pointer): ReturnType<typeof pick> => {
    const { meshes, hidden, player } = studio.source.model!;
    // Babylon picks a skinned mesh in the pose that its bounds were last refreshed in.
    const pose = `${studio.stage.scene.uid} ${studio.stage.time} ${player.clip?.name} ${player.time} ${studio.history.revision}`;
    const worn = studio.stage.system.cloths.flatMap(meshesOf);
    for (const mesh of pose === posedAt ? [] : meshes) {
      if (mesh.skeleton && (!worn.includes(mesh) || mesh.numBoneInfluencers > 0))
        mesh.refreshBoundingInfo({ applySkeleton: true });
    }
    posedAt = pose;
    return pick(
      studio,
      pointer,
      meshes.filter((mesh) => !hidden.has(mesh)),
    );
  };
  const act = (target: Target, adds: boolean): void => {
    const wasBare = !studio.cloth;
    edit(studio, target, reachNow() === "piece", adds);
    if (wasBare && studio.cloth) studio.onDressed.notifyObservers();
    studio.changed();
  };
  return {
    name: "Make cloth",
    icon: "cloth",
    hint: HINT,
    isAvailable: () => Boolean(studio.source.model),
    hover(pointer) {
      const mesh = hitAt(pointer).pickedMesh;
      studio.canvas.style.cursor = mesh ? "pointer" : "";
      find("#hint").textContent = mesh
        ? `Click to add this ${reachNow()} of “${mesh.name.slice(0, 60)}”, or to take it out.`
        : HINT;
    },
    click(pointer) {
      const { pickedMesh, pickedPoint } = hitAt(pointer);
      if (!pickedMesh) return;
      const target = targetOf(studio, pickedMesh as Mesh, pickedPoint!);
      act(target, !target.cloth?._attachment!.binding.vertexUse[target.vertex!]);
    },
    leave: () => (chosen = undefined),
    addControls(controls) {
      const { meshes, character } = studio.source.model!;
      if (!meshes[chosen!])
        chosen = Math.max(
          0,
          meshes.findIndex((mesh) => LIKELY.test(mesh.name)),
        );
      if (character) {
        controls.button("Find what hangs loose", () => {
          const found = dress(studio);
          notify(found.length > 0 ? `Made cloth of ${found.join(", ")}.` : "Nothing more hangs loose.");
        });
      }
      controls.words("A click takes a", REACHES, reachNow, (word) => (reach = word));
      controls.list(
        "Mesh",
        meshes.map(({ name }) => name),
        () => chosen ?? 0,
        (index) => (chosen = index),
      );
      const listed = (adds: boolean) => (): void => act(targetOf(studio, meshes[chosen ?? 0] as Mesh), adds);
      controls.buttons({ "Make it cloth": listed(true), "Take it out": listed(false) });
    },
  };
}
