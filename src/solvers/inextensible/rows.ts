import type { Sheet } from "../../cooking/sheet.js";
import { threadBundles } from "../../cooking/thread-bundles.js";
import type { Arena, Block } from "../../kernels/heap.js";
import { type CholeskyPattern, analyse } from "../../linalg/cholesky.js";
import { incidence } from "../../linalg/incidence.js";
import { forEachEdge } from "../common/rest-length-blend.js";

/** The edges that the projection holds, and which of them meet. kernels/projection/layout.ts gives the layout. */
export interface Rows {
  data: Block;
  count: number;
  pairs: Block;
  pairCount: number;
  pattern: CholeskyPattern;
  /** For each rigid body, the ends that lie on it. Each two of them have an entry, after those of `pairs`. */
  bodyEnds: Uint32Array[];
}

/** For `sheet.derive`: the rows of a sheet with no ornaments. */
export function plainRows(sheet: Sheet, arena: Arena): Rows {
  return findRows(sheet, arena, []);
}

/** An edge within one of the rigid `bodies` needs no row (Liu, §5.1.1). */
export function findRows(sheet: Sheet, arena: Arena, bodies: readonly Uint32Array[]): Rows {
  const bodyOf = new Int32Array(sheet.count).fill(-1);
  bodies.forEach((particles, body) => particles.forEach((p) => (bodyOf[p] = body)));
  const data: number[] = [];
  /** For each end: a particle, or a body numbered after the particles. */
  const owners: number[] = [];
  forEachEdge(sheet.derive(threadBundles), (a, b, at) => {
    if (bodyOf[a] >= 0 && bodyOf[a] === bodyOf[b]) return;
    data.push(16 * a, 16 * b, 4 * at, 0);
    for (const p of [a, b]) owners.push(bodyOf[p] < 0 ? p : sheet.count + bodyOf[p]);
  });

  const { start, items } = incidence(owners, sheet.count + bodies.length);
  const meetings: number[] = [];
  for (let owner = 0; owner < sheet.count + bodies.length; owner++) {
    for (let i = start[owner]; i < start[owner + 1]; i++)
      for (let j = start[owner]; j < i; j++) meetings.push(items[i], items[j]);
  }
  const bodyEnds = bodies.map((_, body) => items.slice(start[sheet.count + body], start[sheet.count + body + 1]));
  const pairCount = bodyEnds.reduce((left, { length }) => left - (length * (length - 1)) / 2, meetings.length / 2);
  const count = data.length / 4;
  return {
    data: arena.copy(Uint32Array.from(data)),
    count,
    pairs: arena.copy(Uint32Array.from(meetings.slice(0, 2 * pairCount), (end) => 32 * end)),
    pairCount,
    pattern: analyse(
      count,
      meetings.map((end) => end >> 1),
      arena,
    ),
    bodyEnds,
  };
}
