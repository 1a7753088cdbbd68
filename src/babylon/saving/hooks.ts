import type { ClothComponent } from "../component.js";

/** Makes an attached cloth known to the serializer, to cloning and to the Inspector. Returns the undoing. PLACEHOLDER */
export function onAttached(component: ClothComponent): () => void {
  return () => {};
}
