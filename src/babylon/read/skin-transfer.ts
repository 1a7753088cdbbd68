import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { Geometry } from "@babylonjs/core/Meshes/geometry.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Node } from "@babylonjs/core/node.js";
import { unit } from "../../cooking/capsule-fit.js";
import type { Triangles } from "../../cooking/layout.js";
import { concatenate, countTo, dot, gather, squaredGap } from "../../cooking/points.js";
import { type Samples, keepWorn, matchProbes, scatter } from "../../cooking/skin-transfer.js";
import { type Stencil, addRow, applyStencil, buildStencil } from "../../cooking/stencil.js";
import { authoredGeometry } from "../write/dynamic-geometry.js";
import { type Joint, boneOf, jointMatrix, restMatrix } from "./joints.js";
import { isNear } from "./placement.js";
import { readSkin, readTriangles } from "./primitives.js";
import { worldMatrixOf } from "./transforms.js";

const BODY_SAMPLES = 1500;
const PROBES = 240;
/** The probes that count as the garment's top. */
const TOPS = 36;

/** The skin that a garment with none takes from a body. It holds no mesh, so that the clones of both can share it. */
export interface SkinTransfer {
  id: number;
  /** The geometries of the body. */
  donor: string;
  /** The garment's world matrix when it was fitted, and its place in the space of the body's first mesh. */
  world: Matrix;
  toBody: Matrix;
  /** `body` is a mesh's place among the body's. */
  joints: (Omit<Joint, "mesh"> & { body: number })[];
  /** In the garment's local space. */
  samples: Samples;
  up: Float32Array;
}

/** Geometry that was made to fit a body's rest pose. */
export const fittedToPose = new WeakSet<Geometry>();
const transfers = new WeakMap<Geometry, SkinTransfer>();

export function relativeMatrix(from: Node, to: Node): Matrix {
  return worldMatrixOf(from).multiply(Matrix.Invert(worldMatrixOf(to)));
}

/** False once the garment itself has been moved on the body. The body may walk away from one that is not its child. */
export function stillFits(transfer: SkinTransfer, garment: Mesh, body: Mesh): boolean {
  return isNear(transfer.world, worldMatrixOf(garment)) || isNear(transfer.toBody, relativeMatrix(garment, body));
}

export function fitSkinTransfer(garment: Mesh, shape: Triangles, body: readonly Mesh[]): SkinTransfer {
  const geometry = authoredGeometry(garment);
  const donor = body.map((mesh) => mesh.geometry!.uniqueId).join();
  const known = transfers.get(geometry);
  if (known?.donor === donor && stillFits(known, garment, body[0])) return known;

  const world = worldMatrixOf(garment).clone();
  const up = new Float32Array(unit(Array.from(Matrix.Invert(world).m.slice(4, 7))));
  const probes = chooseProbes(shape, up);
  const toMeshes = body.map((mesh) => relativeMatrix(garment, mesh));
  const { indices, vertexStarts, positions } = readTriangles(body);
  const skins = body.map(readSkin);
  const slots = body.map((mesh) =>
    Array.from({ length: mesh.skeleton!.bones.length + 1 }, (_, slot) => ({ mesh, slot })),
  );

  /** The body's vertices in the garment's space. */
  const pose = (matrixOf: (joint: Joint) => Matrix): Float32Array =>
    concatenate(
      Float32Array,
      body.map((_, i) => {
        const back = Matrix.Invert(toMeshes[i]);
        const matrices = concatenate(
          Float32Array,
          slots[i].map((joint) => matrixOf(joint).multiply(back).m),
        );
        return skinPoints(positions.subarray(3 * vertexStarts[i], 3 * vertexStarts[i + 1]), skins[i], matrices);
      }),
    );
  const presentMatrix = (joint: Joint): Matrix => jointMatrix(joint, new Matrix());
  const present = pose(fittedToPose.has(geometry) ? restMatrix : presentMatrix);
  const spread = scatter(present, indices, BODY_SAMPLES);
  const fits = [present, ...(fittedToPose.has(geometry) ? [] : [pose(restMatrix)])].map((vertices) => {
    const points = applyStencil(spread, vertices, 3);
    const top = probes.subarray(0, 3 * TOPS);
    return { points, gap: matchProbes(top, points).reduce((sum, s, i) => sum + squaredGap(top, i, points, s), 0) };
  });
  // Garments are modelled on the rest pose, so a clip that is already playing counts only if it fits far better.
  const atRest = fittedToPose.has(geometry) || fits[1].gap < 3 * fits[0].gap;
  const { points, gap } = fits[atRest ? fits.length - 1 : 0];
  // A garment that is further from the body than that is large follows no bone: each small turn would fling it about.
  const isOnBody = countTo(BODY_SAMPLES).some((s) => squaredGap(points, s, points, 0) > gap / TOPS);

  // Each skin of a glTF file has its own skeleton, but they share their nodes.
  const nodes: Node[] = [];
  const joints: SkinTransfer["joints"] = [];
  const jointOf = slots.map((list, i) =>
    list.map((joint) => {
      const bone = boneOf(joint);
      const node = bone?.getTransformNode() ?? bone ?? joint.mesh;
      if (!nodes.includes(node)) {
        const before = toMeshes[i].multiply((atRest ? restMatrix : presentMatrix)(joint).invert());
        joints[nodes.push(node) - 1] = { body: i, slot: joint.slot, before, after: Matrix.Invert(toMeshes[i]) };
      }
      return nodes.indexOf(node);
    }),
  );
  const parentOf = ({ parent }: Node): number =>
    !parent ? -1 : nodes.includes(parent) ? nodes.indexOf(parent) : parentOf(parent);
  const onMesh = jointOf[0].at(-1)!;
  const skin = buildStencil(BODY_SAMPLES, (s, add) =>
    addRow(spread, s, (v, share) => {
      const i = vertexStarts.findIndex((start) => start > v) - 1;
      addRow(skins[i], v - vertexStarts[i], (slot, weight) => add(isOnBody ? jointOf[i][slot] : onMesh, weight), share);
    }),
  );
  const samples = keepWorn({ points, skin }, nodes.map(parentOf), probes, TOPS);
  const transfer = { id: garment.getScene().getUniqueId(), donor, world, toBody: toMeshes[0], joints, samples, up };
  transfers.set(geometry, transfer);
  return transfer;
}

/** Points spread over the garment, highest first. */
function chooseProbes({ positions, indices }: Triangles, up: Float32Array): Float32Array {
  const points = applyStencil(scatter(positions, indices, PROBES), positions, 3);
  const order = Array.from({ length: PROBES }, (_, i) => i).sort(
    (a, b) => dot(points, b, up, 0) - dot(points, a, up, 0),
  );
  return gather(points, order, 3);
}

function skinPoints(points: Float32Array, skin: Stencil, matrices: Float32Array): Float32Array {
  const mixed = applyStencil(skin, matrices, 16);
  return points.map((_, i) => {
    const at = i - (i % 3);
    const row = (16 * at) / 3 + (i % 3);
    return (
      points[at] * mixed[row] + points[at + 1] * mixed[row + 4] + points[at + 2] * mixed[row + 8] + mixed[row + 12]
    );
  });
}
