// What changes in a cloth's input from frame to frame, as a run of numbers. Cloning the objects takes 20 times as long.
import type { ClothInput } from "../simulation/frame.js";

type Numbers = { [index: number]: number; readonly length: number };

/** Writes inputs to a buffer, or reads them from it into inputs of the same shape. One walk does both, so they agree. */
export class FrameNumbers {
  at = 0;

  constructor(
    public data: Float64Array,
    private readonly writes: boolean,
  ) {}

  /** All but `forces`, `morphed`, and what a character's `version` and `edits` stand for. */
  cloth(input: ClothInput): void {
    const { character, pins, obstacles } = input;
    if (this.writes) this.reserve(input);
    if ((input.paused = this.number(Number(input.paused)) > 0)) return;
    input.lodScale = this.number(input.lodScale);
    this.list(input.mesh);
    this.list(input.skinToWorld);
    this.list(input.joints);
    for (let i = 0; i < pins.length; i++) if (pins[i].node) this.list(pins[i].node!);
    obstacles.length = this.number(obstacles.length);
    this.list(obstacles);
    if (!character) return;
    character.reading = this.number(character.reading);
    this.list(character.root);
    const { shapes } = character;
    for (let i = 0; i < shapes.length; i++) {
      const shape = shapes[i];
      if (shape.bone) this.list(shape.bone);
      if (i === 0 || shape.mesh !== shapes[i - 1].mesh) this.list(shape.mesh);
    }
  }

  private number(value: number): number {
    return this.writes ? (this.data[this.at++] = value) : this.data[this.at++];
  }

  private list(values: Numbers): void {
    const { data, at } = this;
    const { length } = values;
    if (this.writes) data.set(values, at);
    else for (let i = 0; i < length; i++) values[i] = data[at + i];
    this.at += length;
  }

  private reserve({ joints, pins, obstacles, character }: ClothInput): void {
    const most = this.at + 64 + joints.length + obstacles.length + 64 * (pins.length + (character?.shapes.length ?? 0));
    if (most <= this.data.length) return;
    const old = this.data;
    (this.data = new Float64Array(2 * most)).set(old);
  }
}
