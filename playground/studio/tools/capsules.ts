import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { worldMatrixOf } from "../../../src/babylon/read/transforms.js";
import { type BoneCapsule, ClothCharacter } from "../../../src/index.js";
import type { Controls } from "../panel/controls.js";
import type { Studio } from "../studio.js";
import type { CapsuleGizmo } from "./capsule-gizmo.js";
import { toScreen } from "./picking.js";
import type { Pointer, Tool } from "./tool.js";

/** Chooses one of the character's capsules, and moves and sizes it. */
export class CapsuleTool implements Tool {
  readonly name = "Capsules";
  readonly icon = "capsule";
  readonly hint = "Click a capsule. Drag the arrows to move its ends, and the yellow handle to size it.";
  subject: BoneCapsule | undefined = undefined;
  private gizmo: Promise<CapsuleGizmo> | undefined = undefined;

  constructor(private readonly studio: Studio) {}

  private get character(): ClothCharacter {
    return ClothCharacter.of(this.studio.cloth!.character!);
  }

  isAvailable(): boolean {
    return Boolean(this.studio.cloth?.character);
  }

  update(): void {
    const { studio } = this;
    const { capsules } = this.character;
    if (!capsules.includes(this.subject!)) this.subject = capsules[0];
    studio.viewer.obstacles = true;
    this.dimLines(0.4);
    // Obstacles follow their capsules at a step, and the scene may be paused.
    studio.stage.system.step(0);
    this.gizmo ??= import("./capsule-gizmo.js").then(({ CapsuleGizmo }) => new CapsuleGizmo(studio));
    void this.gizmo.then((gizmo) => gizmo.show(this.subject));
  }

  leave(): void {
    this.studio.viewer.obstacles = this.studio.view.obstacles!;
    this.dimLines(1);
    void this.gizmo?.then((gizmo) => gizmo.dispose());
    this.gizmo = this.subject = undefined;
  }

  click({ x, y }: Pointer): void {
    const gapTo = ({ bone, from, to }: BoneCapsule): number => {
      const gaps = [0, 0.25, 0.5, 0.75, 1].map((share) => {
        const place = toScreen(
          this.studio,
          Vector3.TransformCoordinates(Vector3.Lerp(from, to, share), worldMatrixOf(bone)),
        );
        return Math.hypot(place.x - x, place.y - y);
      });
      return Math.min(...gaps);
    };
    this.subject = [...this.character.capsules].sort((a, b) => gapTo(a) - gapTo(b))[0];
    this.studio.changed();
  }

  addControls(controls: Controls): void {
    const { studio, subject: capsule, character } = this;
    const { capsules } = character;
    if (capsule) {
      const names = capsules.map(({ bone }) => bone.name);
      controls.list(
        "Bone",
        names,
        () => capsules.indexOf(capsule),
        (index) => {
          this.subject = capsules[index];
          studio.changed();
        },
      );
      const metres =
        Vector3.TransformNormal(Vector3.Up(), worldMatrixOf(capsule.bone)).length() / studio.stage.system.unitsPerMeter;
      for (const [label, name] of [
        ["Start radius (m)", "radius"],
        ["End radius (m)", "toRadius"],
      ] as const) {
        controls.logSlider(
          label,
          [-2.5, 0.5],
          () => metres * capsule[name],
          (radius) => studio.set(capsule, name, radius / metres),
        );
      }
      controls.toggle(
        "Enabled",
        () => capsule.enabled,
        (enabled) => studio.set(capsule, "enabled", enabled),
      );
    }
    controls.button("Fit again", () => {
      // Earlier edits are of capsules that this replaces.
      character.fit();
      studio.history.clear();
      studio.changed();
    });
  }

  /** So that the gizmos stand out from the other capsules. */
  private dimLines(visibility: number): void {
    this.studio.viewer._layer.utilityLayerScene.getMeshByName("lines")!.visibility = visibility;
  }
}
