import type { ClothComponent } from "./component.js";

// PLACEHOLDER
export interface DrapeOptions {
  signal?: AbortSignal;
}
export interface DrapeResult {
  iterations: number;
}

export async function drape(component: ClothComponent, options?: DrapeOptions): Promise<DrapeResult> {
  throw new Error("PLACEHOLDER");
}
