// Reads and writes the GLB container.

interface Resource {
  uri?: string;
  byteLength?: number;
  bufferView?: number;
  mimeType?: string;
}

interface Range {
  buffer: number;
  byteOffset?: number;
  byteLength: number;
  extensions?: Record<string, Partial<Range>>;
}

export interface Glb {
  json: {
    asset?: { version?: string };
    extensionsUsed?: string[];
    scene?: number;
    scenes?: { nodes?: number[]; extras?: unknown }[];
    nodes?: { name?: string; mesh?: number; children?: number[]; extras?: unknown }[];
    meshes?: { name?: string; primitives: { material?: number }[]; extras?: unknown }[];
    materials?: Record<string, unknown>[];
    animations?: { name?: string; samplers: object[]; channels: { target: { path: string } }[] }[];
    accessors?: object[];
    buffers?: Resource[];
    bufferViews?: Range[];
    images?: Resource[];
  };
  binary: Uint8Array<ArrayBuffer>;
}

const MAGIC = 0x46546c67;
const JSON_CHUNK = 0x4e4f534a;
const BINARY_CHUNK = 0x004e4942;

const padded = (length: number): number => Math.ceil(length / 4) * 4;

function parse(bytes: Uint8Array): Glb["json"] {
  let json: Glb["json"] | null;
  try {
    json = JSON.parse(new TextDecoder().decode(bytes)) as Glb["json"] | null;
  } catch (cause) {
    throw new Error("It is damaged, or is not glTF. Export it again.", { cause });
  }
  const version = String(json?.asset?.version ?? "unknown");
  if (!version.startsWith("2.")) throw new Error(`Its glTF version is ${version}. Export it as glTF 2.0.`);
  return json!;
}

/** Reads a .glb or a .gltf file. */
export function readGlb(buffer: ArrayBuffer): Glb {
  const view = new DataView(buffer);
  const word = (at: number): number => (at + 4 <= buffer.byteLength ? view.getUint32(at, true) : 0);
  if (word(0) !== MAGIC) return { json: parse(new Uint8Array(buffer)), binary: new Uint8Array() };
  const end = 20 + word(12);
  if (Math.max(word(8), end) > buffer.byteLength) throw new Error("It is cut short. Copy or export it again.");
  const binary = new Uint8Array(buffer).subarray(end + 8, end + 8 + word(end));
  return { json: parse(new Uint8Array(buffer, 20, end - 20)), binary };
}

export function writeGlb({ json, binary }: Glb): Uint8Array<ArrayBuffer> {
  const text = new TextEncoder().encode(JSON.stringify(json));
  const end = 20 + padded(text.length);
  const bytes = new Uint8Array(end + (binary.length > 0 ? 8 + padded(binary.length) : 0));
  const words = new Uint32Array(bytes.buffer);
  words.set([MAGIC, 2, bytes.length, end - 20, JSON_CHUNK]);
  bytes.fill(0x20, 20, end).set(text, 20);
  if (binary.length > 0) {
    words.set([padded(binary.length), BINARY_CHUNK], end / 4);
    bytes.set(binary, end + 8);
  }
  return bytes;
}

/** Moves every buffer and image into the one binary chunk. `fetchFile` gives the content at a URI. */
export async function embed({ json, binary }: Glb, fetchFile: (uri: string) => Promise<Blob>): Promise<Glb> {
  const parts: BlobPart[] = [];
  let length = 0;
  const append = (part: Blob): number => {
    parts.push(part, new Uint8Array(padded(part.size) - part.size));
    return (length += padded(part.size)) - padded(part.size);
  };
  // A buffer with no data stands for what a decompressor makes. It stays, after the merged one.
  const buffers: Resource[] = [{}];
  const places: { buffer: number; start: number }[] = [];
  for (const [index, buffer] of (json.buffers ?? []).entries()) {
    const data = buffer.uri ? await fetchFile(buffer.uri) : index === 0 && new Blob([binary]);
    if (data && data.size < buffer.byteLength!) throw new Error("Its geometry is cut short. Copy or export it again.");
    places.push(data ? { buffer: 0, start: append(data) } : { buffer: buffers.push(buffer) - 1, start: 0 });
  }
  const views = json.bufferViews ?? [];
  for (const range of views.flatMap((view) => [view, ...Object.values(view.extensions ?? {})])) {
    const place = places[range.buffer!];
    if (place) Object.assign(range, { buffer: place.buffer, byteOffset: place.start + (range.byteOffset ?? 0) });
  }
  for (const image of json.images ?? []) {
    if (!image.uri) continue;
    const data = await fetchFile(image.uri);
    image.bufferView = views.push({ buffer: 0, byteOffset: append(data), byteLength: data.size }) - 1;
    image.mimeType ??= data.type || "image/png";
    delete image.uri;
  }
  buffers[0].byteLength = length;
  return {
    json: { ...json, buffers, bufferViews: views },
    binary: new Uint8Array(await new Blob(parts).arrayBuffer()),
  };
}
