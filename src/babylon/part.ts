import type { ClothOptions } from "./options.js";

/** One concern of an attached cloth, such as its pins or its character. */
export interface Part {
  /** Applies the options named in `changed`: all of them the first time. If it throws, it must have changed nothing. */
  configure(options: Readonly<ClothOptions>, changed: ReadonlySet<string>): void;
  /** Reads the scene into the simulation, before a step. */
  read?(seconds: number): void;
  /** Writes the simulation into the scene, after a step. */
  write?(): void;
  /** The cloth was put back in its unsimulated pose. */
  reset?(): void;
  /** The cloth was not read for some frames, and has been carried to where its pins are now. */
  resume?(): void;
  dispose(): void;
}
