import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { mapPoints } from "../../mesh/points.js";
import type { Attachment } from "../attachment.js";
import type { ClothOptions } from "../options.js";
import { selectVertices } from "../pins/select.js";
import { invertMap } from "../transforms.js";
import type { Pattern } from "./cut.js";
import type { Fitting } from "./fitting.js";
import { relativeMatrix } from "./loan.js";
import type { Morphs } from "./morphs.js";
import type { ClothPart } from "./options.js";
import {
  type Triangles,
  concatenate,
  faceWiseNormals,
  findSiblings,
  readAttribute,
  readTriangles,
} from "./primitives.js";

interface Source {
  node: TransformNode;
  meshes: readonly Mesh[];
  shape: Triangles;
  fitting: Fitting;
  morphs: Morphs | undefined;
}

/** Gathers all that decides how a mesh becomes cloth. */
export function readPattern(source: Source, options: Readonly<ClothOptions>, unitsPerMeter: number): Pattern {
  const { meshes, shape, fitting, morphs } = source;
  const { part = "auto", simulationMesh = "auto" } = options;
  const toMetres = Float64Array.from(fitting.stretch.m, (value) => value / unitsPerMeter);
  const toLocal = toMetres.slice();
  invertMap(toLocal);

  /** One primitive's lack of it is filled with zeros. */
  const attribute = (kind: string, width: number, present: (list: unknown[]) => boolean): Float32Array | undefined => {
    const sizes = meshes.map((_, i) => width * (shape.vertexStarts[i + 1] - shape.vertexStarts[i]));
    const lists = meshes.map((mesh, i) => [readAttribute(mesh, kind)].find((data) => data?.length === sizes[i]));
    return present(lists)
      ? concatenate(
          Float32Array,
          lists.map((list, i) => list ?? new Float32Array(sizes[i])),
        )
      : undefined;
  };
  const normals = attribute("normal", 3, (lists) => lists.every(Boolean));
  return {
    ...shape,
    authored: shape.positions,
    positions: morphs ? shape.positions.map((value, i) => value + morphs.positions[i]) : shape.positions,
    normals: morphs ? normals?.map((value, i) => value + morphs.normals[i]) : normals,
    tangents: attribute("tangent", 4, (lists) => lists.some(Boolean)),
    fallbackNormals: () => faceWiseNormals(meshes[0], shape),
    chosen: part === "auto" || part === "all" ? undefined : choose(part, shape),
    neighbours: concatenate(
      Float32Array,
      findSiblings(source.node).map((mesh) => readAttribute(mesh, "position")!),
    ),
    limbs: part === "auto" && !!fitting.skin && "index" in fitting.skin,
    trinkets: part !== "all",
    simulated: typeof simulationMesh === "object" ? readSupplied(simulationMesh, meshes[0], shape) : simulationMesh,
    worn: !!options.character,
    skin: fitting.skin,
    mirrored: fitting.growth < 0,
    toMetres,
    toLocal,
  };
}

function choose(part: Exclude<ClothPart, string>, { positions, vertexStarts }: Triangles): Uint8Array {
  const chosen = new Uint8Array(positions.length / 3);
  if ("primitives" in part) {
    for (const i of part.primitives) {
      if (!(vertexStarts[i] < chosen.length)) {
        throw new Error(`part names primitive ${i}, which is out of range. Use 0 to ${vertexStarts.length - 2}.`);
      }
      chosen.fill(1, vertexStarts[i], vertexStarts[i + 1]);
    }
  } else {
    const binding = { vertexCount: chosen.length, vertexPositions: positions };
    for (const v of Array.from(selectVertices({ binding } as Attachment, part, "part"))) chosen[v] = 1;
  }
  if (!chosen.includes(1)) throw new Error("part matches no vertex. Check the rule: it sees local positions.");
  return chosen;
}

/** A simulation mesh may lie on the drawn one in the world, or share its local space, as one for many clones does. */
function readSupplied(supplied: Mesh, mesh: Mesh, shape: Triangles): Omit<Triangles, "vertexStarts"> {
  if (!supplied.geometry) throw new Error("simulationMesh is disposed. Keep it, disabled, while the cloth uses it.");
  const { positions, indices } = readTriangles([supplied]);
  const box = (points: ArrayLike<number>): number[] => {
    const sides = new Array<number>(6).fill(-Infinity);
    for (let i = 0; i < 2 * points.length; i++)
      sides[i % 6] = Math.max(sides[i % 6], (i & 1 ? 1 : -1) * points[i >> 1]);
    return sides;
  };
  const target = box(shape.positions);
  const misfit = (points: Float32Array): number =>
    box(points).reduce((sum, side, i) => sum + Math.abs(side - target[i]), 0);
  const placed = new Float32Array(mapPoints(positions, relativeMatrix(supplied, mesh).m));
  return { positions: misfit(placed) < 0.9 * misfit(positions) ? placed : positions, indices };
}
