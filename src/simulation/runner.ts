import { ClothActor, type ClothMotion } from "./actor.js";
import { MAX_FRAME } from "./clock.js";
import type { ClothCommand, ClothInput, FrameInput, FrameOutput, ObstacleCommand } from "./frame.js";
import { Scenery } from "./scenery.js";
import { World } from "./world.js";

/** The simulation's side of a frame: commands and a `FrameInput` go in, and a `FrameOutput` comes out. */
export class FrameRunner {
  readonly world = new World();
  readonly scenery = new Scenery(this.world.obstacles);
  readonly actors = new Map<number, ClothActor>();
  /** Commands keep it up to date too. */
  readonly output: FrameOutput = { cloths: [], bodies: [] };
  private motion: ClothMotion | undefined = undefined;

  constructor() {
    this.world.onFailure = (cloth, cause) => {
      for (const actor of this.actors.values()) if (actor.cloth === cloth) actor.output.failure = { cause };
    };
  }

  /** After an "add", even one that throws, the cloth needs a "remove". */
  changeCloth(command: ClothCommand, input: ClothInput): void {
    const { actors, output } = this;
    if (command.type === "add") {
      actors.set(input.id, new ClothActor(this.world, command.asset, command.settings, input));
      output.cloths.push(actors.get(input.id)!.output);
    }
    const actor = actors.get(input.id);
    if (command.type === "saveMotion") this.motion = actor!.saveMotion(input);
    else if (command.type !== "remove") {
      if (command.type === "takeMotion") actor!.takeMotion(this.motion!);
      actor!.execute(command, input);
      actor!.publish();
    } else if (actor) {
      actors.delete(input.id);
      output.cloths.splice(output.cloths.indexOf(actor.output), 1);
      actor.dispose();
    }
  }

  changeObstacle(command: ObstacleCommand): void {
    if (command.type === "add") this.scenery.add(command.obstacle, command.geometry);
    else this.scenery.remove(command.id);
  }

  /** A cloth that throws gets a `failure`, and the others go on. */
  step(frame: FrameInput): FrameOutput {
    const { world, scenery, actors } = this;
    const { seconds, cloths } = frame;
    world.weather.load(frame.weather);
    scenery.load(frame);
    for (let i = 0; i < cloths.length; i++) {
      const actor = actors.get(cloths[i].id)!;
      if ((actor.cloth.paused = cloths[i].paused)) continue;
      try {
        actor.beginFrame(cloths[i], seconds, frame.winds);
        scenery.choose(cloths[i].obstacles, actor.cloth, actor.obstacles);
      } catch (error) {
        world.fail(actor.cloth, error);
      }
    }
    world.step(seconds);
    for (let i = 0; i < cloths.length; i++) {
      const actor = actors.get(cloths[i].id)!;
      try {
        if (!actor.cloth.paused) actor.endFrame(Math.min(seconds, MAX_FRAME), scenery.bodies);
      } catch (error) {
        world.fail(actor.cloth, error);
      }
      actor.publish();
    }
    scenery.bodies?.finish(frame.bodies, Math.min(seconds, MAX_FRAME), this.output.bodies);
    return this.output;
  }
}
