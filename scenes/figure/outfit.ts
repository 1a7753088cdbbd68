import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import { JOINTS, SIDES } from "./body.js";
import type { Figure } from "./figure.js";

/** A level ellipse: its height, half-width and half-depth, and the x and z of its centre. */
export type Hoop = [y: number, halfWidth: number, halfDepth: number, x?: number, z?: number];
/** The weight of each bone, by its index, at a point. */
export type Skin = (x: number, y: number, z: number) => [bone: number, weight: number][];

/** A stretch of surface through some hoops, from the top down. */
export interface Piece {
  hoops: Hoop[];
  /** Cells round it, and the most height that a row of them may have. */
  columns: number;
  rowHeight?: number;
  /** Where it starts and ends at a height, in turns from the front. By default it is a tube. */
  arc?: (y: number) => [from: number, to: number];
  /** Makes it a closed shell of this thickness. */
  thickness?: number;
  skin: Skin;
  colour: (y: number, across: number) => string;
}

export const boneIndex = (name: string): number => JOINTS.findIndex((joint) => joint.name === name);

/** From 0 at or above `top` to 1 at or below `bottom`. */
export function below(y: number, top: number, bottom: number): number {
  const t = Math.min(1, Math.max(0, (top - y) / (top - bottom)));
  return t * t * (3 - 2 * t);
}

/** As the figure's trunk, handing over to the thighs below the hips as a skirt's weights do. */
export const trunkSkin: Skin = (x, y) => {
  const [spine, hips, legs] = [below(y, 1.33, 1.19), below(y, 1.16, 1.03), 0.8 * below(y, 1, 0.7)];
  const left = below(x, 0.1, -0.1);
  const weights = {
    chest: 1 - spine,
    spine: spine - hips,
    hips: hips - legs,
    thighL: legs * left,
    thighR: legs * (1 - left),
  };
  return Object.entries(weights).map(([name, weight]) => [boneIndex(name), weight]);
};

/** As one of the figure's limbs. Each bone takes over from the one before between two heights. */
export function limbSkin(first: string, ...next: [bone: string, top: number, bottom: number][]): Skin {
  return (_, y) => {
    const shares = [1, ...next.map(([, top, bottom]) => below(y, top, bottom)), 0];
    return [first, ...next.map(([name]) => name)].map((name, i) => [boneIndex(name), shares[i] - shares[i + 1]]);
  };
}

function createPieceData({ hoops, columns, rowHeight = 0.045, arc, thickness, skin, colour }: Piece): VertexData {
  const rows = hoops.flatMap((hoop, i) => {
    const next = hoops[i + 1] ?? hoop;
    const count = Math.max(1, Math.round((hoop[0] - next[0]) / rowHeight));
    return Array.from({ length: count }, (_, row) =>
      [0, 1, 2, 3, 4].map((k) => (hoop[k] ?? 0) + (row / count) * ((next[k] ?? 0) - (hoop[k] ?? 0))),
    );
  });
  const data = {
    positions: [],
    normals: [],
    indices: [],
    colors: [],
    matricesIndices: [],
    matricesWeights: [],
  } as Record<string, number[]>;
  const width = columns + 1;
  const face = width * rows.length;
  for (const inset of thickness ? [0, thickness] : [0]) {
    for (const [y, halfWidth, halfDepth, centreX, centreZ] of rows) {
      const [from, to] = arc?.(y) ?? [0, 1];
      for (let column = 0; column < width; column++) {
        const angle = 2 * Math.PI * (from + (column / columns) * (to - from));
        const [x, z] = [
          centreX + (halfWidth - inset) * Math.sin(angle),
          centreZ + (halfDepth - inset) * Math.cos(angle),
        ];
        const bones = skin(x, y, z).sort((a, b) => b[1] - a[1]);
        data.positions.push(x, y, z);
        data.colors.push(...Color3.FromHexString(colour(y, column / columns)).asArray(), 1);
        for (let i = 0; i < 4; i++) {
          data.matricesIndices.push(bones[i]?.[0] ?? 0);
          data.matricesWeights.push(bones[i]?.[1] ?? 0);
        }
      }
    }
  }
  const quad = (a: number, b: number, c: number, d: number): number => data.indices.push(a, b, c, a, c, d);
  for (let v = 0; v < face; v++) {
    const [hasRight, hasBelow] = [v % width < columns, v + width < face];
    if (hasRight && hasBelow) quad(v, v + 1, v + width + 1, v + width);
    if (!thickness) continue;
    const back = v + face;
    if (hasRight && hasBelow) quad(back, back + width, back + width + 1, back + 1);
    if (hasRight && v < width) quad(v, back, back + 1, v + 1);
    if (hasRight && !hasBelow) quad(v, v + 1, back + 1, back);
    if (arc && hasBelow && v % width === 0) quad(v, v + width, back + width, back);
    if (arc && hasBelow && !hasRight) quad(v, back, back + width, v + width);
  }
  VertexData.ComputeNormals(data.positions, data.indices, data.normals);
  for (let at = 0; !arc && at < data.normals.length; at += 3 * width)
    data.normals.copyWithin(at + 3 * columns, at, at + 3);
  return Object.assign(new VertexData(), data);
}

/** One skinned mesh of some pieces, on a figure. */
export function createOutfit(name: string, figure: Figure, pieces: Piece[]): Mesh {
  const mesh = new Mesh(name, figure.root.getScene(), figure.root);
  const [first, ...others] = pieces.map(createPieceData);
  first.merge(others, true).applyToMesh(mesh);
  mesh.skeleton = figure.skeleton;
  return mesh;
}

// prettier-ignore
export const BODICE: Hoop[] = [
  [1.535, 0.066, 0.066], [1.5, 0.122, 0.084], [1.462, 0.18, 0.101], [1.39, 0.183, 0.124], [1.31, 0.17, 0.133],
  [1.22, 0.15, 0.117], [1.14, 0.136, 0.103], [1.08, 0.146, 0.11],
];

/** A fitted coat with sleeves, a belt and buttons, whose tails are open in front and slit behind. */
export function coatPieces(): Piece[] {
  const [cloth, braid, leather] = ["#27496d", "#d9a93c", "#3d2a1e"];
  // prettier-ignore
  const tails: Hoop[] = [[1.08, 0.146, 0.11], [0.98, 0.19, 0.145, 0, -0.005], [0.8, 0.235, 0.195, 0, -0.01], [0.36, 0.32, 0.29, 0, -0.02]];
  const button = (y: number, z: number): Piece => ({
    hoops: [-1, -0.6, 0.6, 1].map((at): Hoop => [
      y - 0.011 * at,
      0.011 * Math.sqrt(1 - at * at),
      0.006 * Math.sqrt(1 - at * at),
      0,
      z,
    ]),
    columns: 8,
    skin: trunkSkin,
    colour: () => braid,
  });
  return [
    { hoops: BODICE, columns: 32, skin: trunkSkin, colour: (y) => (y > 1.52 ? braid : cloth) },
    {
      hoops: [
        [1.125, 0.144, 0.11],
        [1.07, 0.156, 0.12],
      ],
      columns: 32,
      thickness: 0.005,
      skin: trunkSkin,
      colour: () => leather,
    },
    ...[button(1.39, 0.126), button(1.31, 0.135), button(1.22, 0.119)],
    ...SIDES.flatMap(([side, x]): Piece[] => [
      {
        hoops: tails,
        columns: 16,
        arc(y) {
          const [front, back] = [(0.07 * (1.08 - y)) / 0.72, 0.5 - 0.03 * Math.max(0, 0.85 - y)];
          return x > 0 ? [front, back] : [1 - back, 1 - front];
        },
        skin: trunkSkin,
        colour: (y, across) => (y < 0.39 || across === (x > 0 ? 0 : 1) ? braid : cloth),
      },
      {
        // prettier-ignore
        hoops: [
          [1.493, 0, 0, 0.185 * x], [1.48, 0.044, 0.048, 0.188 * x], [1.44, 0.065, 0.069, 0.194 * x], [1.39, 0.065, 0.069, 0.205 * x],
          [1.3, 0.057, 0.062, 0.225 * x], [1.16, 0.052, 0.058, 0.255 * x, -0.008], [1, 0.05, 0.055, 0.28 * x], [0.96, 0.052, 0.057, 0.287 * x],
        ],
        columns: 16,
        skin: limbSkin("chest", [`upperArm${side}`, 1.52, 1.42], [`forearm${side}`, 1.21, 1.11]),
        colour: (y) => (y < 0.98 ? braid : cloth),
      },
    ]),
  ];
}
