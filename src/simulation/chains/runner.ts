import type { FrameInput } from "../frame.js";
import type { FrameRunner } from "../runner.js";
import { ChainActor } from "./actor.js";
import type { ChainCommand, ChainInput, ChainOutput } from "./frame.js";

/** Steps a runner's bone cloth, within its world's step. Whoever fills `frame` also fills each cloth's input. */
export class ChainRunner {
  readonly actors = new Map<number, ChainActor>();
  readonly outputs: ChainOutput[] = [];
  private readonly order: ChainActor[] = [];

  constructor(
    private readonly runner: FrameRunner,
    private readonly frame: FrameInput,
  ) {
    runner.world.chains = this;
  }

  change(command: ChainCommand, input: ChainInput): void {
    const { actors, order, outputs } = this;
    if (command.type === "add") {
      const added = new ChainActor(this.runner.world, command.rig, command.settings, input, actors.size);
      actors.set(input.id, added);
      order.push(added);
      outputs.push(added.output);
    }
    const actor = actors.get(input.id)!;
    if (command.type !== "remove") return actor.execute(command);
    actors.delete(input.id);
    outputs.splice(order.indexOf(actor), 1);
    order.splice(order.indexOf(actor), 1);
    actor.dispose();
  }

  /** A cloth that throws gets a `failure`, and the others go on. */
  step(): void {
    const { order } = this;
    for (let i = 0; i < order.length; i++) {
      try {
        order[i].step(this.frame, this.runner.scenery);
      } catch (cause) {
        order[i].output.failure = { cause };
      }
    }
  }
}
