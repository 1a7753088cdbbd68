import { ChainRunner } from "../../simulation/chains/runner.js";
import type { FrameLoop } from "../frame-loop.js";
import type { BoneAttachment } from "./attachment.js";

/** A component, as the loop sees it. */
interface Member {
  readonly _attachment: BoneAttachment | undefined;
  _rebuild(): void;
  _fail(cause: unknown): void;
  dispose(): void;
}

/** Bone cloth's part of a scene's frames. A scene gets it with its first component, so other games do not ship it. */
export class BoneLoop {
  readonly cloths: Member[] = [];
  readonly runner: ChainRunner;

  static of(loop: FrameLoop): BoneLoop {
    return (loop.bones ??= new BoneLoop(loop)) as BoneLoop;
  }

  private constructor(loop: FrameLoop) {
    this.runner = new ChainRunner(loop.runner, loop.input);
    loop.cleanups.push(() => [...this.cloths].forEach((cloth) => cloth.dispose()));
  }

  read(seconds: number): void {
    const { cloths } = this;
    for (let i = 0; i < cloths.length; i++) {
      const cloth = cloths[i];
      try {
        if (cloth._attachment!.read(seconds)) continue;
        cloth._rebuild();
        cloth._attachment?.read(seconds);
      } catch (error) {
        cloth._fail(error);
      }
      if (cloths[i] !== cloth) i--;
    }
  }

  write(): void {
    const { cloths } = this;
    for (let i = 0; i < cloths.length; i++) {
      const attachment = cloths[i]._attachment!;
      const { failure } = attachment.output;
      if (failure) cloths[i--]._fail(failure.cause);
      else attachment.write();
    }
  }
}
