import type { ClothInput } from "./frame.js";

/** Tells whether a sleeping cloth's input is just as it was, so that nothing need be posed from it. */
export class Stillness {
  private readonly last: number[] = [];
  private at = 0;
  private edits: number | undefined = undefined;
  private same = false;

  /** Whether nothing differs from the last call. Forces and morphs are not compared, and count as a change. */
  holds({ mesh, skinToWorld, joints, pins, character, forces, morphed }: ClothInput): boolean {
    const { length } = this.last;
    if (forces ?? morphed) return false;
    this.at = 0;
    this.same = this.edits === character?.edits;
    this.edits = character?.edits;
    this.compare(mesh);
    this.compare(skinToWorld);
    this.compare(joints);
    for (let i = 0; i < pins.length; i++) this.compare(pins[i].node);
    for (let i = 0; character && i < character.shapes.length; i++) {
      const shape = character.shapes[i];
      if (i === 0 || shape.mesh !== character.shapes[i - 1].mesh) this.compare(shape.mesh);
      this.compare(shape.bone);
    }
    if (this.at === length) return this.same;
    this.last.length = this.at;
    return false;
  }

  forget(): void {
    if (this.last.length > 0) this.last[0] = NaN;
  }

  private compare(values: ArrayLike<number> | undefined): void {
    if (!values) return;
    const { last, at } = this;
    const { length } = values;
    for (let i = 0; i < length; i++) {
      if (last[at + i] === values[i]) continue;
      last[at + i] = values[i];
      this.same = false;
    }
    this.at += length;
  }
}
