// One WebAssembly memory serves every kernel. It is allocated from here, never from inside a kernel.

const PAGE = 65536;
const ALIGNMENT = 16;

let memory: WebAssembly.Memory | undefined;
/** Free ranges as start, end, start, end... in address order. */
const gaps: number[] = [];
let bytesInUse = 0;

export function heapMemory(): WebAssembly.Memory {
  if (!memory) {
    if (typeof WebAssembly === "undefined") {
      throw new Error(
        "babylon-cloth needs WebAssembly, which is turned off here. Turn it on, or use a current browser.",
      );
    }
    memory = new WebAssembly.Memory({ initial: 1 });
    gaps.push(ALIGNMENT, PAGE); // Address 0 stays free to mean "none".
  }
  return memory;
}

export function heapBytesInUse(): number {
  return bytesInUse;
}

function release(start: number, end: number): void {
  let at = 0;
  while (at < gaps.length && gaps[at] < start) at += 2;
  gaps.splice(at, 0, start, end);
  if (gaps[at + 2] === end) gaps.splice(at + 1, 2);
  if (gaps[at - 1] === start) gaps.splice(at - 1, 2);
}

function reserve(bytes: number): number {
  const heap = heapMemory();
  for (let at = 0; at < gaps.length; at += 2) {
    const start = gaps[at];
    if (gaps[at + 1] - start < bytes) continue;
    gaps[at] += bytes;
    if (gaps[at] === gaps[at + 1]) gaps.splice(at, 2);
    return start;
  }
  const size = heap.buffer.byteLength;
  const pages = Math.ceil(Math.max(bytes, size / 8) / PAGE);
  // Addresses cross into JavaScript as signed 32-bit numbers.
  if (size + pages * PAGE >= 2 ** 31) {
    throw new Error(
      "Cloth has used up its 2 GB of memory. Dispose of cloth that is not needed, or use coarser meshes.",
    );
  }
  heap.grow(pages);
  release(size, size + pages * PAGE);
  return reserve(bytes);
}

/**
 * Zeroed, 16-byte aligned kernel memory. Any allocation may grow the memory and empty the typed views, so read a view
 * again after allocating and never keep one between frames.
 */
export class Block {
  readonly ptr: number;
  readonly bytes: number;
  private freed = false;
  private floats?: Float32Array;
  private words?: Uint32Array;
  private integers?: Int32Array;
  private doubles?: Float64Array;

  /** `bytes` is rounded up to a multiple of 16, so the views may be longer than asked. */
  constructor(bytes: number) {
    this.bytes = Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;
    this.ptr = reserve(this.bytes);
    bytesInUse += this.bytes;
    new Uint8Array(heapMemory().buffer, this.ptr, this.bytes).fill(0);
  }

  get f32(): Float32Array {
    return this.floats?.length
      ? this.floats
      : (this.floats = new Float32Array(memory!.buffer, this.ptr, this.bytes / 4));
  }

  get u32(): Uint32Array {
    return this.words?.length ? this.words : (this.words = new Uint32Array(memory!.buffer, this.ptr, this.bytes / 4));
  }

  get i32(): Int32Array {
    return this.integers?.length
      ? this.integers
      : (this.integers = new Int32Array(memory!.buffer, this.ptr, this.bytes / 4));
  }

  get f64(): Float64Array {
    return this.doubles?.length
      ? this.doubles
      : (this.doubles = new Float64Array(memory!.buffer, this.ptr, this.bytes / 8));
  }

  free(): void {
    if (this.freed) return;
    this.freed = true;
    bytesInUse -= this.bytes;
    release(this.ptr, this.ptr + this.bytes);
  }
}

/** Blocks that are freed together. */
export class Arena {
  private readonly blocks: Block[] = [];

  get isEmpty(): boolean {
    return this.blocks.length === 0;
  }

  bytes(count: number): Block {
    const block = new Block(count);
    this.blocks.push(block);
    return block;
  }

  /** Room for `count` four-float vectors. */
  vectors(count: number): Block {
    return this.bytes(16 * count);
  }

  /** A copy of an array that is not itself a view of kernel memory. */
  copy(data: ArrayBufferView): Block {
    const block = this.bytes(data.byteLength);
    new Uint8Array(memory!.buffer, block.ptr).set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
    return block;
  }

  /** Frees every block. The arena can be used again. */
  dispose(): void {
    for (const block of this.blocks) block.free();
    this.blocks.length = 0;
  }
}

let shared: Block | undefined;

/** Working memory that all cloth shares. Its contents last until the next call, so never across a substep. */
export function scratch(bytes: number): Block {
  if (!shared || shared.bytes < bytes) {
    shared?.free();
    shared = undefined;
    shared = new Block(bytes);
  }
  return shared;
}
