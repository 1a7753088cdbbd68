import type { ClothComponent } from "../component.js";
import { addInspectorProperties } from "../debug/inspector.js";
import { dressClones } from "./cloning.js";
import { carriesCloth, withSettings } from "./extras.js";
import { includeInExports } from "./serializing.js";

/** Makes an attached cloth known to the serializer, to cloning and to the Inspector. Returns the undoing. */
export function onAttached(component: ClothComponent): () => void {
  const node = component.attachedNode!;
  // From here on the component has the settings. A copy left in the metadata would go stale, and outlive it.
  if (carriesCloth(node.metadata)) node.metadata = withSettings(node.metadata, undefined);
  const undos = [includeInExports(component), dressClones(component), addInspectorProperties(component)];
  return () => undos.reverse().forEach((undo) => undo());
}
