import type { Node } from "@babylonjs/core/node.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { worldMatrixOf } from "../../../src/babylon/read/transforms.js";
import { type BoneCapsule, ClothCharacter } from "../../../src/index.js";
import { watchCapsules } from "../edits.js";
import type { Controls } from "../panel/controls.js";
import type { Studio } from "../studio.js";
import { addCapsuleOn, mirrorCapsule } from "./body-shapes.js";
import type { CapsuleGizmo } from "./capsule-gizmo.js";
import { toScreen } from "./picking.js";
import type { Pointer, Tool } from "./tool.js";

/** Of a new capsule, in metres. */
const NEW_RADIUS = 0.06;

/** Adds, moves, sizes, mirrors and deletes the character's capsules. */
export class CapsuleTool implements Tool {
  readonly name = "Capsules";
  readonly icon = "capsule";
  readonly hint = "Click a capsule. Drag the arrows to move its ends, and the yellow handle to size it.";
  /** The chosen capsule's place in the list. An undo makes new capsules, so the place is what is kept. */
  private place = 0;
  private newBone = 0;
  private gizmo: Promise<CapsuleGizmo> | undefined = undefined;

  constructor(private readonly studio: Studio) {}

  private get character(): ClothCharacter {
    return ClothCharacter.of(this.studio.cloth!.character!);
  }

  get subject(): string {
    return `${this.place} of ${this.character.capsules.map(({ bone }) => bone.name).join()}`;
  }

  private get capsule(): BoneCapsule {
    return this.character.capsules[this.place];
  }

  isAvailable(): boolean {
    return Boolean(this.studio.cloth?.character);
  }

  update(): void {
    const { studio } = this;
    const { capsules } = this.character;
    this.place = Math.max(0, Math.min(this.place, capsules.length - 1));
    studio.viewer.obstacles = true;
    this.dimLines(0.4);
    // Obstacles follow their capsules at a step, and the scene may be paused.
    studio.stage.system.step(0);
    this.gizmo ??= import("./capsule-gizmo.js").then(({ CapsuleGizmo }) => new CapsuleGizmo(studio));
    void this.gizmo.then((gizmo) => this.isAvailable() && gizmo.show(this.capsule));
  }

  leave(): void {
    this.studio.viewer.obstacles = this.studio.view.obstacles!;
    this.dimLines(1);
    void this.gizmo?.then((gizmo) => gizmo.dispose());
    this.gizmo = undefined;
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
    const gaps = this.character.capsules.map(gapTo);
    this.place = gaps.indexOf(Math.min(...gaps));
    this.studio.changed();
  }

  addControls(controls: Controls): void {
    const { studio, character } = this;
    const edit = (change: () => unknown, key?: string): void => {
      const record = watchCapsules(studio, character);
      change();
      record(key);
    };
    /** Metres in a unit of a bone. */
    const metresIn = (bone: Node): number =>
      Vector3.TransformNormal(Vector3.Up(), worldMatrixOf(bone)).length() / studio.stage.system.unitsPerMeter;
    if (this.capsule) {
      const choose = (place: number): void => {
        this.place = place;
        studio.changed();
      };
      controls.list(
        "Bone",
        character.capsules.map(({ bone }) => bone.name),
        () => this.place,
        choose,
      );
      const metres = metresIn(this.capsule.bone);
      for (const [label, point, radius] of [
        ["Start", "from", "radius"],
        ["End", "to", "toRadius"],
      ] as const) {
        controls.logSlider(
          `${label} radius (m)`,
          [-2.5, 0.5],
          () => metres * this.capsule[radius],
          (value) => edit(() => (this.capsule[radius] = value / metres), radius),
        );
        const place = controls.folder(`${label}, along the bone's axes`, false);
        for (const axis of ["x", "y", "z"] as const) {
          place.slider(
            `${label} ${axis} (m)`,
            [-2, 2, 0.005],
            () => metres * this.capsule[point][axis],
            (value) => edit(() => (this.capsule[point][axis] = value / metres), point + axis),
          );
        }
      }
      controls.toggle(
        "Enabled",
        () => this.capsule.enabled,
        (enabled) => edit(() => (this.capsule.enabled = enabled)),
      );
      controls.buttons({
        Mirror: () => edit(() => (this.place = mirrorCapsule(character, this.capsule))),
        Delete: () => edit(() => character.removeCapsule(this.capsule)),
      });
    }
    const all = character.root.getChildMeshes().flatMap(({ skeleton }) => skeleton?.bones ?? []);
    const bones = all.filter((bone, i) => all.findIndex(({ name }) => name === bone.name) === i);
    if (!bones[this.newBone]) this.newBone = 0;
    if (bones.length > 0) {
      controls.list(
        "New capsule on",
        bones.map(({ name }) => name),
        () => this.newBone,
        (index) => (this.newBone = index),
      );
      controls.button("Add a capsule", () =>
        edit(() => {
          addCapsuleOn(character, bones[this.newBone], NEW_RADIUS / metresIn(bones[this.newBone]));
          this.place = character.capsules.length - 1;
        }),
      );
    }
    controls.button("Fit again", () => edit(() => character.fit()));
  }

  /** So that the gizmos stand out from the other capsules. */
  private dimLines(visibility: number): void {
    this.studio.viewer._layer.utilityLayerScene.getMeshByName("lines")!.visibility = visibility;
  }
}
