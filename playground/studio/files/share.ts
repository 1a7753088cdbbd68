// A link holds what the user changed in a gallery scene, deflated, after its "#".
import type { Scene } from "@babylonjs/core/scene.js";
import { readSettings } from "../../../src/babylon/saving/format.js";
import { MAX_FILE_SIZE } from "../../../src/babylon/saving/size.js";
import { type SavedCloth, saveCloth } from "../../../src/index.js";

const PREFIX = "#settings=";

const same = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** The cloths, scene settings and colliders that differ from the baseline's. */
export function changesSince(baseline: SavedCloth, scene: Scene): SavedCloth {
  const now = saveCloth(scene);
  const known = new Set(baseline.cloths.map((cloth) => JSON.stringify(cloth)));
  const cloths = now.cloths.filter((cloth) => !known.has(JSON.stringify(cloth)));
  // The mesh is built in, so its positions need not travel.
  for (const { mesh } of cloths) delete (mesh as { positions?: string } | undefined)?.positions;
  const { colliders = [], ...values } = now.scene!;
  const changed = Object.entries(values).filter(([name, value]) => !same(value, baseline.scene![name]));
  const added = (colliders as []).slice((baseline.scene!.colliders as [] | undefined)?.length ?? 0);
  return { ...now, scene: { ...Object.fromEntries(changed), colliders: added }, cloths };
}

export async function writeLink(scene: string, settings: SavedCloth): Promise<string> {
  const deflated = new Blob([JSON.stringify(settings)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(deflated).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  const text = base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return new URL(`?scene=${scene}${PREFIX}${text}`, location.href).href;
}

export async function readLink(hash: string): Promise<SavedCloth | undefined> {
  if (!hash.startsWith(PREFIX)) return undefined;
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  try {
    const binary = atob(hash.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
    const deflated = new Blob([Uint8Array.from(binary, (letter) => letter.charCodeAt(0))]).stream();
    const reader = deflated.pipeThrough(new DecompressionStream("deflate")).getReader();
    for (let size = 0; size <= MAX_FILE_SIZE;) {
      const { value } = await reader.read();
      if (!value) break;
      chunks.push(value);
      size += value.length;
    }
  } catch (cause) {
    throw new Error("The link's settings are damaged or cut short. Copy the whole link again.", { cause });
  }
  return readSettings(await new Blob(chunks).arrayBuffer());
}
