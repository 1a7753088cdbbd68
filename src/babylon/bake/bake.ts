import type { ClothComponent } from "../component.js";

// PLACEHOLDER
export interface BakeOptions {
  signal?: AbortSignal;
}
export interface BakeResult {
  frames: number;
}

export async function bake(component: ClothComponent, options: BakeOptions): Promise<BakeResult> {
  throw new Error("PLACEHOLDER");
}
