import type { Attachment } from "../attachment.js";
import type { ClothOptions } from "../options.js";
import type { Part } from "../part.js";

/** What carries the cloth: inertia, teleports, a character's capsules, and limits about the skinned pose. PLACEHOLDER */
export class Wearer implements Part {
  constructor(private readonly attachment: Attachment) {}

  configure(options: Readonly<ClothOptions>, changed: ReadonlySet<string>): void {}

  read(seconds: number): void {}

  write(): void {}

  dispose(): void {}
}
