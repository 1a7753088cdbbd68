// Each two modes, swapped every 10 frames on a running character, against the same run in either mode alone.
import { PAIRS, benchRunner, runSwapping, sprinter } from "../../scenes/swapping.js";
import { table } from "../tools.js";

export default async function () {
  for (const [name, create] of [
    ["the cape scene", benchRunner],
    ["a skinned sprinter", sprinter],
  ] as const) {
    const unswapped: Record<string, ReturnType<typeof runSwapping>> = {};
    const rows = PAIRS.map((pair) => {
      const alone = pair.map((mode) => (unswapped[mode] ??= runSwapping(create, mode, mode)));
      const { move, mean } = runSwapping(create, ...pair);
      return {
        Modes: pair.join(", "),
        "Longest move, over the calmer mode's": move / Math.min(...alone.map((result) => result.move)),
        "Mean energy, over the livelier mode's": mean / Math.max(...alone.map((result) => result.mean)),
      };
    });
    table(`Swapping every 10 frames on ${name}`, rows);
  }
}
