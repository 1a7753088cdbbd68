import { heapMemory } from "./heap.js";

function compile(hex: string): WebAssembly.Module {
  const bytes = new Uint8Array(hex.length / 2);
  for (let i = 0; i < bytes.length; i++) bytes[i] = parseInt(hex.slice(2 * i, 2 * i + 2), 16);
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
export function lazyKernels<Kernels>(hex: string): () => Kernels {
  let kernels: Kernels | undefined;
  return () => {
    if (!kernels) {
      const env = { memory: heapMemory() };
      kernels = new WebAssembly.Instance(compile(hex), { env }).exports as Kernels;
    }
    return kernels;
  };
}
