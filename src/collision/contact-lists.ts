import * as layout from "../kernels/contact/layout.js";
import { Block } from "../kernels/heap.js";

/** Memory that lasts for a substep, and that all cloth shares. Unlike `scratch`, it outlives a solver's pass. */
class Shared {
  private block: Block | undefined = undefined;

  /** Growing loses the contents. */
  reserve(bytes: number): Block {
    if (!this.block || this.block.bytes < bytes) {
      this.free();
      this.block = new Block(1.5 * bytes);
    }
    return this.block;
  }

  free(): void {
    this.block?.free();
    this.block = undefined;
  }
}

const work = /* @__PURE__ */ new Shared();
const quads = /* @__PURE__ */ new Shared();
const spans = /* @__PURE__ */ new Shared();
export const slices = /* @__PURE__ */ new Shared();
/** The positions for which the lists were made. */
export const listed = /* @__PURE__ */ new Shared();
let users = 0;

export function retainLists(): void {
  users++;
}

export function releaseLists(): void {
  if (--users === 0) for (const memory of [work, quads, spans, slices, listed]) memory.free();
}

/** Points a job at the shared memory, with room for at least the contacts that it last counted. */
export function lendLists(job: Block, particles: number): void {
  const workspace = work.reserve(layout.WORK_BYTES + 41 * particles + 384);
  const quadList = quads.reserve(layout.QUAD_BYTES * job.u32[layout.QUAD_COUNT / 4]);
  const spanList = spans.reserve(layout.SPAN_BYTES * job.u32[layout.SPAN_COUNT / 4]);
  const words = job.u32;
  words[layout.WORK / 4] = workspace.ptr;
  words[layout.QUADS / 4] = quadList.ptr;
  words[layout.QUAD_ROOM / 4] = quadList.bytes / layout.QUAD_BYTES;
  words[layout.SPANS / 4] = spanList.ptr;
  words[layout.SPAN_ROOM / 4] = spanList.bytes / layout.SPAN_BYTES;
}

export function listsOverflowed(job: Block): boolean {
  const words = job.u32;
  return (
    words[layout.QUAD_COUNT / 4] > words[layout.QUAD_ROOM / 4] ||
    words[layout.SPAN_COUNT / 4] > words[layout.SPAN_ROOM / 4]
  );
}
