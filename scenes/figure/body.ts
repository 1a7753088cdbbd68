import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";

type Point = [x: number, y: number, z: number];
export interface Joint {
  name: string;
  parent?: string;
  /** In the bind pose, in metres. The figure faces +z and no joint is rotated. */
  at: Point;
}

/** Each side's suffix, and the sign of its x. */
export const SIDES = [
  ["L", -1],
  ["R", 1],
] as const;

export const JOINTS: Joint[] = [
  { name: "hips", at: [0, 0.98, 0] },
  { name: "spine", parent: "hips", at: [0, 1.1, 0] },
  { name: "chest", parent: "spine", at: [0, 1.26, 0] },
  { name: "head", parent: "chest", at: [0, 1.55, 0] },
  ...SIDES.flatMap(([side, x]): Joint[] => [
    { name: `upperArm${side}`, parent: "chest", at: [0.19 * x, 1.43, 0] },
    { name: `forearm${side}`, parent: `upperArm${side}`, at: [0.255 * x, 1.16, -0.01] },
    { name: `thigh${side}`, parent: "hips", at: [0.085 * x, 0.93, 0] },
    { name: `shin${side}`, parent: `thigh${side}`, at: [0.095 * x, 0.51, 0] },
    { name: `foot${side}`, parent: `shin${side}`, at: [0.1 * x, 0.09, 0] },
  ]),
];

/** A level cross-section: its centre, its half-width and half-depth, and the colour from here down. */
type Ring = [x: number, y: number, z: number, halfWidth: number, halfDepth: number, colour?: string];
/** A bone, and the heights between which it takes over from the one above. */
type Handover = [bone: string, top?: number, bottom?: number];

const [SKIN, HAIR, TUNIC, LEATHER, HOSE, GOLD] = ["#e2b08c", "#4a3022", "#e6dfcc", "#5d4030", "#3b4252", "#d9a93c"];
const AROUND = 16;

// prettier-ignore
const TORSO: Ring[] = [
  [0, 1.62, 0.005, 0.044, 0.046, SKIN], [0, 1.53, 0, 0.048, 0.05], [0, 1.52, 0, 0.06, 0.06, TUNIC],
  [0, 1.49, -0.004, 0.115, 0.075], [0, 1.455, -0.004, 0.17, 0.092], [0, 1.39, 0.004, 0.172, 0.11],
  [0, 1.31, 0.008, 0.158, 0.115], [0, 1.22, 0.006, 0.138, 0.1], [0, 1.14, 0.004, 0.124, 0.088],
  [0, 1.11, 0.004, 0.128, 0.092, LEATHER], [0, 1.065, 0.002, 0.136, 0.097, HOSE], [0, 1, -0.006, 0.152, 0.106],
  [0, 0.93, -0.01, 0.158, 0.108], [0, 0.875, -0.006, 0.12, 0.08], [0, 0.85, 0, 0, 0],
];
// prettier-ignore
const ARM: Ring[] = [
  [0.185, 1.483, 0, 0, 0, TUNIC], [0.188, 1.472, 0, 0.036, 0.04], [0.194, 1.44, 0, 0.056, 0.06],
  [0.205, 1.39, 0, 0.056, 0.06], [0.225, 1.3, -0.004, 0.047, 0.051], [0.243, 1.21, -0.008, 0.041, 0.043],
  [0.255, 1.16, -0.01, 0.039, 0.04], [0.262, 1.12, -0.008, 0.044, 0.045, LEATHER], [0.274, 1.04, -0.004, 0.038, 0.04],
  [0.288, 0.95, 0, 0.028, 0.03, SKIN], [0.292, 0.925, 0.002, 0.024, 0.03], [0.295, 0.88, 0.006, 0.03, 0.044],
  [0.29, 0.84, 0.008, 0.026, 0.036], [0.285, 0.82, 0.008, 0, 0],
];
// prettier-ignore
const LEG: Ring[] = [
  [0.075, 1.02, 0, 0, 0, HOSE], [0.078, 0.98, -0.004, 0.068, 0.08], [0.084, 0.9, -0.004, 0.082, 0.094],
  [0.088, 0.8, 0.002, 0.078, 0.086], [0.091, 0.68, 0.004, 0.066, 0.072], [0.094, 0.57, 0.004, 0.054, 0.057],
  [0.095, 0.51, 0.004, 0.05, 0.053], [0.096, 0.455, 0, 0.05, 0.053], [0.096, 0.445, -0.002, 0.058, 0.062, GOLD],
  [0.096, 0.425, -0.004, 0.059, 0.064, LEATHER], [0.097, 0.34, -0.01, 0.055, 0.061], [0.099, 0.2, -0.004, 0.04, 0.043],
  [0.1, 0.12, 0, 0.037, 0.044], [0.1, 0.08, 0.014, 0.042, 0.066], [0.1, 0.052, 0.05, 0.048, 0.112],
  [0.1, 0.02, 0.056, 0.051, 0.124, HAIR], [0.1, 0, 0.056, 0.05, 0.122], [0.1, 0, 0.056, 0, 0],
];

/** The rings of an ellipsoid, from its top down to `share` of the way round. */
function ellipsoid([x, y, z]: Point, [width, height, depth]: Point, colour: string, steps: number, share = 1): Ring[] {
  return Array.from({ length: steps + 1 }, (_, i) => {
    const angle = (Math.PI * share * i) / steps;
    return [x, y + height * Math.cos(angle), z, width * Math.sin(angle), depth * Math.sin(angle), colour];
  });
}

/** The figure's skinned surface, 1.8 m tall, with vertex colours. */
export function createBodyData(): VertexData {
  const positions: number[] = [];
  const indices: number[] = [];
  const colors: number[] = [];
  const matricesIndices: number[] = [];
  const matricesWeights: number[] = [];
  const boneIndex = (name: string): number => JOINTS.findIndex((joint) => joint.name === name);

  const loft = (rings: Ring[], bones: Handover[], side = 1): void => {
    let above = rings[0][5]!;
    for (const [r, [x, y, z, halfWidth, halfDepth, colour = above]] of rings.entries()) {
      const lower = bones.findLastIndex(([, top = Infinity]) => y < top);
      const [, top = 0, bottom = 0] = bones[lower];
      const t = lower === 0 ? 1 : Math.min(1, (top - y) / (top - bottom));
      const weight = t * t * (3 - 2 * t);
      // A change of colour takes two rings, the second a little lower.
      for (const [copy, shade] of [...new Set([above, colour])].entries()) {
        for (let i = 0; i < AROUND; i++) {
          const v = positions.length / 3;
          const next = v - i + ((i + 1) % AROUND);
          const angle = (2 * Math.PI * i) / AROUND;
          positions.push(side * x + halfWidth * Math.cos(angle), y - 0.002 * copy, z + halfDepth * Math.sin(angle));
          colors.push(...Color3.FromHexString(shade).asArray(), 1);
          matricesIndices.push(boneIndex(bones[lower][0]), boneIndex(bones[Math.max(0, lower - 1)][0]), 0, 0);
          matricesWeights.push(weight, 1 - weight, 0, 0);
          if (r > 0) indices.push(v - AROUND, v, next, v - AROUND, next, next - AROUND);
        }
      }
      above = colour;
    }
  };

  loft(TORSO, [["head"], ["chest", 1.6, 1.51], ["spine", 1.33, 1.19], ["hips", 1.16, 1.03]]);
  loft(ellipsoid([0, 1.675, 0.014], [0.083, 0.112, 0.094], SKIN, 10), [["head"]]);
  loft(ellipsoid([0, 1.698, -0.008], [0.093, 0.102, 0.103], HAIR, 9), [["head"]]);
  loft(ellipsoid([0, 1.655, 0.102], [0.011, 0.018, 0.014], SKIN, 4), [["head"]]);
  loft(ellipsoid([0, 1.087, 0.097], [0.024, 0.026, 0.008], GOLD, 4), [["spine"], ["hips", 1.16, 1.03]]);
  for (const [name, side] of SIDES) {
    loft(ellipsoid([0.033, 1.682, 0.097], [0.008, 0.011, 0.006], "#22252e", 4), [["head"]], side);
    loft(ARM, [["chest"], [`upperArm${name}`, 1.52, 1.42], [`forearm${name}`, 1.21, 1.11]], side);
    loft(LEG, [["hips"], [`thigh${name}`, 1, 0.85], [`shin${name}`, 0.57, 0.45], [`foot${name}`, 0.14, 0.06]], side);
  }
  const normals: number[] = [];
  VertexData.ComputeNormals(positions, indices, normals);
  return Object.assign(new VertexData(), { positions, indices, normals, colors, matricesIndices, matricesWeights });
}
