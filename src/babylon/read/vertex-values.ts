import type { BaseTexture } from "@babylonjs/core/Materials/Textures/baseTexture.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { badValue, checkChoice, checkKeys, checkNumber } from "../../checks.js";
import { rawPixels } from "../internals.js";
import { isList } from "../options/pins.js";
import { authoredGeometry } from "../write/dynamic-geometry.js";
import { type Vertices, readAttribute } from "./primitives.js";

/** Values painted on a mesh. */
export interface PaintedValues {
  /** Vertex colours, a set of UVs, or a texture, which is read at each vertex's UV. */
  source: "color" | "uv" | "uv2" | "uv3" | "uv4" | "uv5" | "uv6" | BaseTexture;
  /** 0 for red or u, 1 for green or v, 2 for blue, 3 for alpha. Default 0. */
  channel?: number;
  /** The value that a painted 1 stands for. Default 1. */
  scale?: number;
}

/** A value for each vertex: one number for all, a list, a function of the local position, or paint. */
export type VertexValues = number | ArrayLike<number> | ((position: Vector3, index: number) => number) | PaintedValues;

const KINDS = ["uv", "uv2", "uv3", "uv4", "uv5", "uv6", "color"];
/** RGBA, with the row at v = 0 first. */
const pixelsOf = new WeakMap<BaseTexture, ArrayLike<number>>();

const unitOf = (name: string): string => (name === "shapeStiffness" ? "a share" : "metres");

function checkValue(name: string, value: number, place = ""): number {
  return checkNumber(name + place, value, 0, unitOf(name) === "metres" ? Infinity : 1, unitOf(name));
}

export function checkVertexValues(name: string, values: VertexValues): void {
  if (typeof values === "number") checkValue(name, values);
  else if (typeof values !== "function" && !isList(values)) {
    if (!values.source) throw badValue(name, values, `"auto", null, ${unitOf(name)}, a list, a function or { source }`);
    checkKeys(name, values, ["source", "channel", "scale"]);
    const { source, channel = 0, scale = 1 } = values;
    if (!(source as BaseTexture).readPixels) checkChoice(`${name}.source, if not a texture,`, source, KINDS);
    const last = typeof source === "string" && source !== "color" ? 1 : 3;
    if (checkNumber(`${name}.channel`, channel, 0, last) % 1) throw badValue(`${name}.channel`, channel, "whole");
    checkNumber(`${name}.scale`, scale, 0, 1e6, unitOf(name));
  }
}

/** Fetches the pixels of a texture for which `readVertexValues` gave nothing. */
export async function loadPixels(texture: BaseTexture): Promise<void> {
  while (!texture.isReady() && !texture.loadingError && texture.getScene()?.textures.includes(texture)) {
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  const pixels = texture.isReady() && !texture.loadingError && (await texture.readPixels());
  if (!pixels) throw new Error(`The texture "${texture.name}" cannot be read. Check that it loads, uncompressed.`);
  pixelsOf.set(texture, pixels as Uint8Array);
}

function readChannel(mesh: Mesh, kind: string, channel: number, name: string): number[] {
  const data = readAttribute(mesh, kind) ?? [];
  const count = authoredGeometry(mesh).getTotalVertices();
  const size = data.length / count;
  if (channel >= size) {
    throw new Error(`${name} reads channel ${channel} of "${kind}", which the mesh lacks. Export it, or name another.`);
  }
  return Array.from({ length: count }, (_, v) => data[size * v + channel]);
}

function readTexture(mesh: Mesh, texture: BaseTexture, channel: number, name: string): number[] | undefined {
  const [us, vs] = [0, 1].map((k) => readChannel(mesh, KINDS[texture.coordinatesIndex], k, name));
  const { width, height } = texture.getSize();
  // A raw texture keeps its data, so it can be read at once, and with no GPU.
  const internal = texture.getInternalTexture();
  const raw = rawPixels(texture);
  const isRaw = raw?.length === 4 * width * height && raw.BYTES_PER_ELEMENT !== 2;
  const pixels = isRaw ? raw : pixelsOf.get(texture);
  if (!pixels) return undefined;
  const { m } = texture.getTextureMatrix();
  const texel = (at: number, size: number): number =>
    Math.min(size - 1, Math.max(0, Math.floor(size * (Math.abs(at - 0.5) < 0.501 ? at : at - Math.floor(at)))));
  return us.map((u, i) => {
    const column = texel(u * m[0] + vs[i] * m[4] + m[8], width);
    const row = texel(u * m[1] + vs[i] * m[5] + m[9], height);
    const value = pixels[4 * (width * (isRaw && internal!.invertY ? height - 1 - row : row) + column) + channel];
    return pixels instanceof Float32Array ? value : value / 255;
  });
}

/** A value for each vertex, checked, or undefined if they are in a texture that needs `loadPixels`. */
export function readVertexValues(
  { vertexCount, vertexPositions, meshes }: Vertices & { meshes: readonly Mesh[] },
  values: VertexValues,
  name: string,
): Float32Array | undefined {
  const position = new Vector3();
  let list: ArrayLike<number>;
  if (isList(values)) list = values;
  else if (typeof values === "object") {
    const { source, channel = 0, scale = 1 } = values;
    const lists = meshes.map((mesh) =>
      typeof source === "string" ? readChannel(mesh, source, channel, name) : readTexture(mesh, source, channel, name),
    );
    if (!lists[0]) return undefined;
    list = lists.flat().map((value) => scale * Math.max(0, value!));
  } else {
    list = Array.from({ length: vertexCount }, (_, v) =>
      typeof values === "number" ? values : values(position.fromArray(vertexPositions, 3 * v), v),
    );
  }
  if (list.length !== vertexCount) {
    throw new Error(`${name} has ${list.length} values but the mesh has ${vertexCount} vertices. Give one a vertex.`);
  }
  return Float32Array.from(list, (value, v) => checkValue(name, value, ` at vertex ${v}`));
}
