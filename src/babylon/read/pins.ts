import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Node } from "@babylonjs/core/node.js";
import { badValue } from "../../checks.js";
import type { ClothHost } from "../host.js";
import { type PinGroup, type PinOption, pinGroups } from "../options/pins.js";
import { selectParticles } from "./select.js";
import { worldMatrixOf } from "./transforms.js";

/** Reads the nodes that a cloth's pins follow. */
export class PinReader {
  /** As `ClothInput.pins`: the groups of the `pin` option, then those added while running. */
  readonly groups: { group: PinGroup; node: Node | undefined }[] = [];
  /** Changes when they do. */
  version = 0;
  private chosen = 0;

  /** `beforeChange` is called while the input still has the old pins. */
  constructor(
    private readonly host: ClothHost,
    private readonly beforeChange: () => void,
  ) {}

  choose(option: PinOption | undefined): void {
    const groups = pinGroups(option);
    this.splice(0, this.chosen, groups, "pin");
    this.chosen = groups.length;
  }

  add(group: PinGroup): void {
    this.splice(this.groups.length, 0, [group], "The pin");
  }

  indexOf(group: PinGroup): number {
    return this.groups.findIndex((each) => each.group === group);
  }

  remove(group: PinGroup): void {
    if (this.indexOf(group) >= 0) this.splice(this.indexOf(group), 1, [], "");
  }

  moveTo(group: PinGroup, position: Vector3): void {
    const { host } = this;
    const index = this.indexOf(group);
    if (index < 0) return;
    if (!Number.isFinite(position?.x + position?.y + position?.z))
      throw badValue("A pin's position", position, "a finite Vector3");
    this.beforeChange();
    this.groups[index].node = host.input.pins[index].node = undefined;
    host.send({
      type: "movePin",
      group: index,
      point: Float64Array.from(position.asArray(), (value) => value / host.input.unitsPerMeter),
    });
  }

  read(): void {
    for (let i = 0; i < this.groups.length; i++) {
      const { node } = this.groups[i];
      // A disposed node keeps its last matrix, so its pins stay where they were.
      if (node) this.host.input.pins[i].node!.set((node.isDisposed() ? node.getWorldMatrix() : worldMatrixOf(node)).m);
    }
  }

  private splice(start: number, count: number, added: PinGroup[], name: string): void {
    const { host } = this;
    const groups = added.map(({ vertices }) => selectParticles(host, vertices, name));
    this.beforeChange();
    this.groups.splice(start, count, ...added.map((group) => ({ group, node: group.node ?? undefined })));
    host.input.pins.splice(
      start,
      count,
      ...added.map(({ node }) => ({ node: node ? new Float64Array(16) : undefined, body: 0 })),
    );
    this.version++;
    this.read();
    host.send({ type: "pin", start, count, groups });
  }
}
