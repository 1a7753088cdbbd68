import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import type { Stage } from "./stage.js";

interface SheetOptions {
  columns: number;
  rows: number;
  /** The point at u across and v down, each from 0 to 1. */
  place: (u: number, v: number) => [number, number, number];
  /** A colour such as "#aa3322", or one for each u and v. */
  colour: string | ((u: number, v: number) => string);
}

/** A lit grid with vertex `row * columns + column`. */
export function createSheet(stage: Stage, name: string, { columns, rows, place, colour }: SheetOptions): Mesh {
  const data = { positions: [] as number[], normals: [] as number[], uvs: [] as number[], indices: [] as number[] };
  const colors: number[] = [];
  for (let i = 0; i < columns * rows; i++) {
    const u = (i % columns) / (columns - 1);
    const v = Math.floor(i / columns) / (rows - 1);
    data.positions.push(...place(u, v));
    data.uvs.push(u, 1 - v);
    if (typeof colour === "function") colors.push(...Color3.FromHexString(colour(u, v)).asArray(), 1);
    if (u < 1 && v < 1) data.indices.push(i, i + columns, i + 1, i + 1, i + columns, i + columns + 1);
  }
  VertexData.ComputeNormals(data.positions, data.indices, data.normals);
  const mesh = new Mesh(name, stage.scene);
  Object.assign(new VertexData(), data, colors.length > 0 && { colors }).applyToMesh(mesh);
  return stage.show(mesh, typeof colour === "string" ? colour : "#ffffff");
}
