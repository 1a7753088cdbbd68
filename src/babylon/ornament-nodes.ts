import type { Attachment } from "./attachment.js";
import type { ClothOptions } from "./options.js";
import type { Part } from "./part.js";
// PLACEHOLDER
export interface OrnamentOptions {
  ornaments?: readonly { vertices: ArrayLike<number>; mass?: number }[];
}

/** Every option is listed, even where its default is undefined. */
export const ORNAMENT_DEFAULTS: Readonly<OrnamentOptions> = { ornaments: [] };

export function checkOrnamentOptions(options: OrnamentOptions): void {}

/** Turns the ornaments option into patches, and moves their nodes. PLACEHOLDER */
export class OrnamentNodes implements Part {
  constructor(private readonly attachment: Attachment) {}

  configure(options: Readonly<ClothOptions>, changed: ReadonlySet<string>): void {}

  read(seconds: number): void {}

  write(): void {}

  dispose(): void {}
}
