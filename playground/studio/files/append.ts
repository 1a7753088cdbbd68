// Adds the studio's garments and clips to a GLB.
import { type Garment, ROUGHNESS } from "../character/garments.js";
import type { Clip } from "../character/retarget.js";
import type { Glb } from "./glb.js";

const [FLOAT, UNSIGNED_INT] = [5126, 5125];
const TYPES = ["", "SCALAR", "VEC2", "VEC3", "VEC4"];

/** Changes `json`, and returns the longer binary chunk. Each garment becomes a new last node. */
export function append(
  { json, binary }: Glb,
  garments: readonly Garment[],
  clips: readonly Clip<number>[],
): Glb["binary"] {
  const parts: [Uint8Array, number][] = [[binary, 0]];
  let end = 4 * Math.ceil(binary.length / 4);
  const add = <T>(list: T[], item: T): number => list.push(item) - 1;
  const accessor = (data: Float32Array | Uint32Array, width: number, isBounded = false): number => {
    parts.push([new Uint8Array(data.buffer, data.byteOffset, data.byteLength), end]);
    const bufferView = add((json.bufferViews ??= []), { buffer: 0, byteOffset: end, byteLength: data.byteLength });
    end += data.byteLength;
    const bound = (pick: (a: number, b: number) => number): number[] =>
      Array.from({ length: width }, (_, k) => [...data].filter((_, i) => i % width === k).reduce((a, b) => pick(a, b)));
    return add((json.accessors ??= []), {
      bufferView,
      componentType: data instanceof Float32Array ? FLOAT : UNSIGNED_INT,
      count: data.length / width,
      type: TYPES[width],
      ...(isBounded && { min: bound(Math.min), max: bound(Math.max) }),
    });
  };
  for (const { name, color, positions, normals, uvs, indices } of garments) {
    const pbrMetallicRoughness = { baseColorFactor: [...color, 1], metallicFactor: 0, roughnessFactor: ROUGHNESS };
    const primitive = {
      attributes: {
        POSITION: accessor(positions, 3, true),
        NORMAL: accessor(normals, 3),
        TEXCOORD_0: accessor(uvs, 2),
      },
      indices: accessor(indices, 1),
      material: add((json.materials ??= []), { name, pbrMetallicRoughness, doubleSided: true }),
    };
    const mesh = add(json.meshes!, { name, primitives: [primitive] });
    json.scenes![json.scene ?? 0].nodes!.push(add(json.nodes!, { name, mesh }));
  }
  for (const { name, times, tracks } of clips) {
    const input = accessor(times, 1, true);
    add((json.animations ??= []), {
      name,
      samplers: tracks.map(({ values }) => ({ input, output: accessor(values, values.length / times.length) })),
      channels: tracks.map(({ node, path }, sampler) => ({ sampler, target: { node, path } })),
    });
  }
  if (parts.length === 1) return binary;
  json.buffers![0].byteLength = end;
  const joined = new Uint8Array(end);
  for (const [bytes, at] of parts) joined.set(bytes, at);
  return joined;
}
