import type { ClothContacts } from "../collision/cloth-contacts.js";
import type { Ornaments } from "../solvers/common/ornaments.js";

/** Parts that "babylon-cloth/realtime" leaves out unless a game imports them. */
export const features: { ClothContacts?: typeof ClothContacts; Ornaments?: typeof Ornaments } = {};

export type AddOn = "characters" | "physics" | "self-collision" | "ornaments";

export function missingFeature(name: string, addOn?: AddOn): Error {
  const cure = addOn ? `Add import "babylon-cloth/realtime/${addOn}".` : 'Import from "babylon-cloth" instead.';
  return new Error(`${name} is not part of "babylon-cloth/realtime". ${cure}`);
}
