import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Node } from "@babylonjs/core/node.js";
import { worldMatrixOf } from "../transforms.js";
import type { Piece } from "./piece.js";

/** Something in the scene that is made of obstacles: a collider, or a physics body. Only those near cloth are read. */
export abstract class Source {
  /** Built when it first comes near cloth. */
  pieces: Piece[] = [];
  /** Its place in the tracker's list, or −1. */
  index = -1;
  active = false;
  /** Where it was last seen and how far it reaches from there, in scene units; then when, by the tracker's count. */
  readonly sphere = Float64Array.of(0, 0, 0, 0, NaN);
  /** How far it may move from there before it must be looked at, in scene units. */
  slack = 0;
  /** Stops listening to the node. */
  unhook: (() => void) | undefined = undefined;
  /** How far it reaches from its node, in the node's space. */
  protected radius = 0;

  constructor(readonly node: Node | undefined) {}

  /** Sets `sphere`. Returns false if it cannot be an obstacle for now. */
  locate(): boolean {
    const { sphere } = this;
    const node = this.node as TransformNode | undefined;
    sphere[3] = this.radius;
    if (!node) return true;
    // Most bodies have no parent, and for them this is ten times as fast as computing the matrix.
    if (!node.parent && node.isUsingPivotMatrix?.() === false) {
      const { position, scaling } = node;
      sphere[0] = position.x;
      sphere[1] = position.y;
      sphere[2] = position.z;
      sphere[3] *= Math.max(Math.abs(scaling.x), Math.abs(scaling.y), Math.abs(scaling.z));
    } else {
      const { m } = worldMatrixOf(node);
      let squared = 0;
      for (let i = 0; i < 12; i++) squared += m[i] * m[i];
      for (let k = 0; k < 3; k++) sphere[k] = m[12 + k];
      sphere[3] *= Math.sqrt(squared);
    }
    return true;
  }

  /** Whether it is what moves this character about, and so is far wider than the character. */
  carries?(character: Node): boolean;

  abstract build(): Piece[];

  /** Brings the pieces to this frame. */
  read(unitsPerMeter: number): void {
    for (let i = 0; i < this.pieces.length; i++) {
      const piece = this.pieces[i];
      piece.input.enabled = !piece.node?.isDisposed();
      if (piece.input.enabled) piece.read(piece.node && worldMatrixOf(piece.node).m, unitsPerMeter);
    }
  }
}
