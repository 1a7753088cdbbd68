import type { Arena, Block } from "../kernels/heap.js";
import { incidence } from "./incidence.js";

/** A 3×3 block is three columns of four floats. */
export const BLOCK_BYTES = 48;

/**
 * Where the 3×3 blocks of a sparse symmetric matrix lie. Only the lower triangle is stored, row by row, each row
 * ending with its diagonal block.
 */
export class BlockPattern {
  readonly blocks: number;
  /**
   * For kernels: the number of rows, then the addresses of four lists of words. Each row's first block; each block's
   * column; each column's first entry in the last list; and the blocks below each diagonal, as a block and its row.
   * Blocks, rows and columns are given as byte offsets into the matrix and into a vector.
   */
  readonly header: Block;
  private readonly start: Uint32Array;
  private readonly columns: Uint32Array;

  /** Every two rows of a group are coupled. Every row must be in a group. */
  constructor(
    readonly rows: number,
    groups: readonly (readonly number[])[],
    arena: Arena,
  ) {
    const groupsOf = Array.from({ length: rows }, (): (readonly number[])[] => []);
    for (const group of groups) for (const row of group) groupsOf[row].push(group);
    const columns: number[] = [];
    const rowOf: number[] = [];
    this.start = new Uint32Array(rows + 1);
    for (let row = 0; row < rows; row++) {
      const coupled = new Set<number>();
      for (const group of groupsOf[row]) for (const column of group) if (column <= row) coupled.add(column);
      for (const column of Uint32Array.from(coupled).sort()) {
        columns.push(column);
        rowOf.push(row);
      }
      this.start[row + 1] = columns.length;
    }
    this.columns = Uint32Array.from(columns);
    this.blocks = columns.length;

    // The diagonal is first in its column. The rest go far rows first, so that a sweep needs its newest value last.
    const { start, items } = incidence(columns, rows);
    const below: number[] = [];
    for (let column = 0; column < rows; column++) {
      for (let i = start[column + 1] - 1; i > start[column]; i--)
        below.push(BLOCK_BYTES * items[i], 16 * rowOf[items[i]]);
    }
    const lists = [
      this.start,
      this.columns.map((column) => 16 * column),
      start.map((first, column) => first - column),
      Uint32Array.from(below),
    ];
    this.header = arena.copy(Uint32Array.of(rows, ...lists.map((list) => arena.copy(list).ptr)));
  }

  /** The byte offsets of the blocks that join each member of a group to those before it and to itself. */
  pairs(group: readonly number[], out: number[]): void {
    for (let i = 0; i < group.length; i++) {
      for (let j = 0; j <= i; j++) out.push(this.offset(Math.max(group[i], group[j]), Math.min(group[i], group[j])));
    }
  }

  private offset(row: number, column: number): number {
    let block = this.start[row];
    for (let last = this.start[row + 1] - 1; block < last;) {
      const middle = (block + last) >> 1;
      if (this.columns[middle] < column) block = middle + 1;
      else last = middle;
    }
    return BLOCK_BYTES * block;
  }
}
