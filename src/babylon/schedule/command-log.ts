import { type CoarseLevel, coarsePins } from "../../cooking/coarse-level.js";
import { gather } from "../../cooking/points.js";
import type { ClothCommand } from "../../simulation/frame.js";

/** Impulses beyond this many between two steps of a replica are dropped. */
const MOST_IMPULSES = 32;

/** The commands that a cloth's replicas need. Only the latest of each kind is kept, so nothing piles up. */
export class CommandLog {
  /** Those that set up a new replica. */
  readonly standing = new Map<string, ClothCommand>();
  /** Those that the present one has not had. */
  readonly unsent = new Map<unknown, ClothCommand>();

  record(command: ClothCommand, isAway: boolean): void {
    const { standing, unsent } = this;
    switch (command.type) {
      case "impulse":
        if (isAway && unsent.size < MOST_IMPULSES) unsent.set(command, command);
        break;
      case "ornaments":
        standing.set(command.type, { ...command, started: false });
        break;
      case "configure":
      case "inertia":
      case "limit":
      case "prepare": {
        const key = command.type === "limit" ? command.name : command.type;
        if (command.type !== "configure") standing.set(key, command);
        if (isAway) unsent.set(key, command);
        break;
      }
      default:
    }
  }
}

/** The same command for a coarse sheet, if there is one. That stays in its mode, and so prepares no other. */
export function translate(command: ClothCommand, level: CoarseLevel | undefined): ClothCommand | undefined {
  if (!level) return command;
  if (command.type === "pin") return { ...command, groups: command.groups.map((pins) => coarsePins(level, pins)) };
  if (command.type === "limit" && command.values instanceof Float32Array)
    return { ...command, values: gather(command.values, level.fineOf, 1) };
  return command.type === "prepare" ? undefined : command;
}
