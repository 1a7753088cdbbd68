// The soak's random forces, vehicles and motion on a tick.
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { ClothSystem } from "../src/index.js";
import { createDice } from "./dice.js";

/** Returns what to call before each step. It has dice of its own, so it leaves the rest of a round's choices as they are. */
export function randomForces(system: ClothSystem, seed: number, log: (...words: unknown[]) => void) {
  const { pick, between, chance, vector } = createDice(-seed);
  const movers: ((seconds: number) => void)[] = [];
  const disposables: { dispose(): void }[] = [];
  let now = 0;
  const live = () => system.cloths.at(pick([0, -1]));
  const createVehicle = () => {
    const node = new TransformNode("vehicle", system.scene);
    const [velocity, spin] = [vector(1), vector(1)];
    movers.push((seconds) => {
      node.position.addInPlace(velocity.scale(seconds));
      node.rotation.addInPlace(spin.scale(seconds));
    });
    disposables.push(node);
    return node;
  };
  const actions: Record<string, () => void> = {
    weather: () =>
      live()?.configure({ wind: pick([null, vector(3), vector(30)]), gravity: pick([null, vector(1), vector(20)]) }),
    board: () => live()?.configure({ reference: pick([createVehicle(), system.cloths[0].attachedNode, null]) }),
    fan() {
      const size = vector(2).addInPlaceFromFloats(2, 2, 2);
      const shape = pick(["box", "sphere"]);
      disposables.push(system.addWindZone({ shape, size, node: createVehicle(), wind: vector(20) }));
    },
    blast: () => system.blast({ center: vector(2), radius: between(0, 8), speed: pick([-10, 10, 100]) }),
    strike() {
      const cloth = live();
      cloth?.applyImpulse(vector(pick([0.01, 1, 500])), cloth.attachedNode!.getAbsolutePosition(), between(0, 2));
    },
    tick() {
      const node = live()?.attachedNode;
      const [velocity, rate, end] = [vector(5), pick([10, 20, 60]), now + 2];
      let ticks = Math.floor(now * rate);
      movers.push(() => {
        for (; ticks < Math.min(now, end) * rate; ticks++) node?.position.addInPlace(velocity.scale(1 / rate));
      });
    },
    dispose: () => pick(disposables)?.dispose(),
  };
  return (seconds: number, time: number): void => {
    now = time;
    if (chance(0.015)) {
      const name = pick(Object.keys(actions));
      log(time.toFixed(2), "forces:", name);
      actions[name]();
    }
    for (const move of movers) move(seconds);
  };
}
