import type { Arena, Block } from "../../kernels/heap.js";
import { NODE, POINT } from "../../kernels/self/layout.js";
import { cells } from "../../cooking/cells.js";
import type { Sheet } from "../../cooking/sheet.js";

/**
 * A sheet's cells, gathered into ever larger connected patches, root first. An entry is 16 words:
 *
 *   0-3   a leaf's corners as offsets of points (a triangle repeats its last), or a branch's range of child nodes
 *   4     the level, which is 0 for a leaf
 *   5     bit 0: one small patch. For a leaf, bits 1-4 are the corners that it owns, and bits 5-9 the edges
 *   8-15  the offsets from this node to later ones that it joins
 */
export interface Tree {
  entries: Block;
  count: number;
}

/** A larger patch can curl round onto itself while hardly bending, as a ribbon does. */
const MAX_SMALL_LEVEL = 2;

interface Patch {
  /** Words 0 to 5 of its entry. */
  words: number[];
  children: Patch[];
  /** The patches of its level that it joins, and how strongly. */
  joins: Map<Patch, number>;
  parent?: Patch;
  index: number;
}

/** For `sheet.derive`. */
export function patchTree(sheet: Sheet, arena: Arena): Tree {
  let level = leaves(sheet);
  for (let height = 1; level.length > 1; height++) {
    level = pairUp(pairUp(level));
    for (const patch of level) {
      patch.children = patch.children.flatMap((half) => half.children);
      patch.words[4] = height;
      if (height > MAX_SMALL_LEVEL) patch.words[5] = 0;
    }
  }
  for (const { children, words } of level) {
    if (children.length > 0) words[0] = NODE * level.length;
    for (const child of children) child.index = level.push(child) - 1;
    if (children.length > 0) words[1] = NODE * level.length;
  }
  const entries = arena.vectors(4 * level.length);
  for (const { words, joins, index } of level) {
    const later = [...joins.keys()].map((other) => NODE * (other.index - index)).filter((step) => step > 0);
    entries.u32.set([...words, 0, 0, ...later.slice(0, 8)], 16 * index);
  }
  return { entries, count: level.length };
}

function leaves(sheet: Sheet): Patch[] {
  const { data, count, quads } = sheet.derive(cells);
  const around: Patch[][] = [];
  const owned = new Set<number>();
  return Array.from({ length: count }, (_, cell) => {
    const corners = [0, 1, 2, cell < quads ? 3 : 2].map((k) => data.u32[4 * cell + k] / 16);
    const leaf: Patch = { words: corners.map((p) => POINT * p), children: [], joins: new Map(), index: 0 };
    let flags = 1;
    for (let k = 0; k < 5; k++) {
      const p = corners[k & 3];
      const q = corners[k < 4 ? (k + 1) & 3 : 2];
      const edge = Math.min(p, q) * sheet.count + Math.max(p, q);
      if (p === q) continue;
      if (!owned.has(edge)) flags |= 32 << k;
      owned.add(edge);
      if (k === 4) break;
      if (!around[p]) flags |= 2 << k;
      // The hub of a large fan joins only cells that are near each other in it.
      for (const other of (around[p] ??= []).slice(-8)) {
        join(leaf, other, 1);
        join(other, leaf, 1);
      }
      around[p].push(leaf);
    }
    leaf.words.push(0, flags);
    return leaf;
  });
}

function join(patch: Patch, other: Patch, strength: number): void {
  if (other !== patch) patch.joins.set(other, (patch.joins.get(other) ?? 0) + strength);
}

/** Merges each patch with the free one that it joins most strongly, which keeps patches compact. */
function pairUp(patches: Patch[]): Patch[] {
  const parents: Patch[] = [];
  let loose: Patch | undefined;
  for (const patch of patches) {
    if (patch.parent) continue;
    let mate: Patch | undefined;
    let best = -Infinity;
    for (const [other, strength] of patch.joins) {
      const score = other.parent ? -other.parent.children.length : strength;
      if (score > best) [mate, best] = [other, score];
    }
    // Separate pieces of the sheet are merged with each other, in twos.
    if (!mate) [mate, loose] = [loose, loose ? undefined : patch];
    const parent: Patch = mate?.parent ?? { words: [0, 0, 0, 0, 0, 1], children: [], joins: new Map(), index: 0 };
    if (!mate?.parent) parents.push(parent);
    for (const child of mate && !mate.parent ? [patch, mate] : [patch]) {
      child.parent = parent;
      parent.children.push(child);
      parent.words[5] &= mate && patch.joins.size === 0 ? 0 : child.words[5];
    }
  }
  for (const { parent, joins } of patches)
    for (const [other, strength] of joins) join(parent!, other.parent!, strength);
  return parents;
}
