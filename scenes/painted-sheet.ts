import type { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { RawTexture } from "@babylonjs/core/Materials/Textures/rawTexture.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import { type Place, surface } from "./grid.js";
import type { Stage } from "./stage.js";

/** A colour such as "#aa3322" for each u across and v down, each from 0 to 1. */
type Pattern = (u: number, v: number) => string;

interface SheetOptions {
  columns: number;
  rows: number;
  place: Place;
  colour: string | Pattern;
}

const TEXELS = 384;

function paint(stage: Stage, pattern: Pattern): RawTexture {
  const pixels = new DataView(new ArrayBuffer(4 * TEXELS * TEXELS));
  for (let i = 0; i < TEXELS * TEXELS; i++) {
    const colour = pattern(((i % TEXELS) + 0.5) / TEXELS, 1 - (Math.floor(i / TEXELS) + 0.5) / TEXELS);
    pixels.setUint32(4 * i, parseInt(`${colour.slice(1, 7)}ff`, 16));
  }
  return RawTexture.CreateRGBATexture(new Uint8Array(pixels.buffer), TEXELS, TEXELS, stage.scene);
}

/** A lit grid with vertex `row * columns + column`. */
export function createSheet(stage: Stage, name: string, { columns, rows, place, colour }: SheetOptions): Mesh {
  const uvs = surface(columns, rows, (u, v) => [u, 1 - v]).positions;
  const data = { ...surface(columns, rows, place), uvs, normals: [] };
  VertexData.ComputeNormals(data.positions, data.indices, data.normals);
  const mesh = new Mesh(name, stage.scene);
  Object.assign(new VertexData(), data).applyToMesh(mesh);
  stage.show(mesh, typeof colour === "string" ? colour : "#ffffff");
  if (typeof colour === "function") (mesh.material as StandardMaterial).diffuseTexture = paint(stage, colour);
  return mesh;
}
