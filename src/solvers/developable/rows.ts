import { developableKernels } from "../../kernels/generated/developable.js";
import type { Arena, Block } from "../../kernels/heap.js";

/** A weighted sum of vectors: the weight of each index. */
export type Sum = Map<number, number>;

export function addTerm(sum: Sum, index: number, weight: number): void {
  const total = (sum.get(index) ?? 0) + weight;
  if (Math.abs(total) < 1e-9) sum.delete(index);
  else sum.set(index, total);
}

/**
 * A sparse linear map between arrays of vectors. A row is the offset of its result, its own size in bytes, the sum of
 * its weights and a spare word; then an offset and a weight for each term.
 */
export class Rows {
  readonly data: Block;
  readonly count: number;

  /** No sum may be empty. Sum `i` is written to vector `targets[i]`, or else to vector `i`. */
  constructor(sums: readonly Sum[], arena: Arena, targets?: readonly number[]) {
    this.count = sums.length;
    this.data = arena.bytes(sums.reduce((bytes, sum) => bytes + 16 + 8 * sum.size, 0));
    const { u32, f32 } = this.data;
    let at = 0;
    sums.forEach((sum, i) => {
      const header = at;
      let total = 0;
      at += 4;
      for (const [index, weight] of sum) {
        u32[at++] = 16 * index;
        f32[at++] = weight;
        total += weight;
      }
      u32[header] = 16 * (targets?.[i] ?? i);
      u32[header + 1] = 4 * (at - header);
      f32[header + 2] = Math.abs(total) < 1e-9 ? 0 : total;
    });
  }

  /** Keeps the w of `out`. */
  multiply(out: Block, source: Block): void {
    developableKernels().multiplyRows(out.ptr, source.ptr, this.data.ptr, this.count);
  }

  addTransposed(out: Block, source: Block): void {
    developableKernels().multiplyTransposed(out.ptr, source.ptr, this.data.ptr, this.count);
  }
}

/** Calls `visit` with each term of Σ weight(index) · sumᵢ(index) · sumⱼ(index) for i ≤ j, already added up. */
export function forEachProduct(
  sums: readonly Sum[],
  indices: number,
  weight: (index: number) => number,
  visit: (i: number, j: number, product: number) => void,
): void {
  const users = Array.from({ length: indices }, (): number[] => []);
  sums.forEach((sum, i) => sum.forEach((_, index) => users[index].push(i)));
  const products: Sum = new Map();
  sums.forEach((sum, i) => {
    products.clear();
    for (const [index, own] of sum) {
      const scale = own * weight(index);
      if (scale === 0) continue;
      for (const j of users[index]) if (j >= i) products.set(j, (products.get(j) ?? 0) + scale * sums[j].get(index)!);
    }
    for (const [j, product] of products) visit(i, j, product);
  });
}
