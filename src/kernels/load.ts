import { heapMemory } from "./heap.js";

/** `text` is as `encode` in scripts/build-kernels.js writes it. */
function compile(text: string): WebAssembly.Module {
  const buffer = new Uint8Array(text.length);
  let length = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    buffer[length++] = (code < 35 ? 90 * (code - 31) + text.charCodeAt(++i) : code) - 35 - 4;
  }
  const bytes = buffer.subarray(0, length);
  try {
    return new WebAssembly.Module(bytes);
  } catch (cause) {
    // A content security policy stops compilation but not validation.
    const reason = WebAssembly.validate(bytes)
      ? "the page does not let it compile WebAssembly. Add 'wasm-unsafe-eval' to script-src in the content security policy"
      : "this browser has no WebAssembly SIMD. Use Chrome 115, Firefox 89, Safari 16.4 or later";
    throw new Error(`babylon-cloth cannot start: ${reason}.`, { cause });
  }
}

/** A getter for a kernel module, which is compiled synchronously on first use. */
export function lazyKernels<Kernels>(text: string): () => Kernels {
  let kernels: Kernels | undefined;
  return () => {
    if (!kernels) {
      const env = { memory: heapMemory() };
      kernels = new WebAssembly.Instance(compile(text), { env }).exports as Kernels;
    }
    return kernels;
  };
}
