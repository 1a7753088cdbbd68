import type { Sheet } from "../cooking/sheet.js";
import { THREAD, findWeave } from "../cooking/weave.js";
import { type Incidence, incidence } from "../linalg/incidence.js";
import type { Plates } from "./plates.js";

/** The pairs of particles that the matrix joins: a sheet's edges, the ornaments' braces, each quad's second diagonal, and the ornaments' joins. */
export class Links {
  /** Two particles a link. */
  readonly ends: Uint32Array;
  readonly count: number;
  /** The first link of the ornaments' joins. */
  readonly firstJoin: number;
  /** The kind of each link that has a length row, as in `Weave`. */
  readonly kinds: Uint8Array;
  readonly quads: Uint32Array;
  private readonly around: Incidence;

  constructor(sheet: Sheet, { braces, joins }: Plates) {
    const { edges, kinds, quads } = findWeave(sheet);
    const diagonals = quads.filter((_, i) => i % 2 === 1);
    this.kinds = new Uint8Array(edges.count + braces.length / 2).fill(THREAD);
    this.kinds.set(kinds);
    this.quads = quads;
    this.ends = Uint32Array.from([...edges.ends, ...braces, ...diagonals, ...joins]);
    this.count = this.ends.length / 2;
    this.firstJoin = this.count - joins.length / 2;
    this.around = incidence(this.ends, sheet.count);
  }

  /** The link between two particles, or 0 if they have none. */
  between(p: number, q: number): number {
    const { start, items } = this.around;
    for (let i = start[p]; i < start[p + 1]; i++) if (this.ends[items[i] ^ 1] === q) return items[i] >> 1;
    return 0;
  }

  /** The rows and columns of the entries off the matrix's diagonal, in the order of kernels/drape/layout.ts. */
  entries(): Uint32Array {
    const particles = this.around.start.length - 1;
    const pairs = new Uint32Array(6 * particles + 18 * this.count);
    let at = 0;
    const addBlock = (a: number, b: number, from: number, to: number): void => {
      for (let k = from; k < to; k++) {
        pairs[at++] = 3 * a + ROWS[k];
        pairs[at++] = 3 * b + COLUMNS[k];
      }
    };
    for (let p = 0; p < particles; p++) addBlock(p, p, 3, 6);
    for (let e = 0; e < this.count; e++) addBlock(this.ends[2 * e], this.ends[2 * e + 1], 0, 9);
    return pairs;
  }
}

/** The axes of a block's entries. */
const ROWS = [0, 1, 2, 0, 1, 2, 1, 2, 0];
const COLUMNS = [0, 1, 2, 1, 2, 0, 0, 1, 2];
