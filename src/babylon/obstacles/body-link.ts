import type { Attachment } from "../attachment.js";
import type { ClothOptions } from "../options.js";
import type { Part } from "../part.js";

/** One cloth's dealings with the scene's obstacles: its filter, and the push of its pins on bodies. PLACEHOLDER */
export class BodyLink implements Part {
  constructor(private readonly attachment: Attachment) {}

  configure(options: Readonly<ClothOptions>, changed: ReadonlySet<string>): void {}

  read(seconds: number): void {}

  write(): void {}

  dispose(): void {}
}
