import { AxisScaleGizmo } from "@babylonjs/core/Gizmos/axisScaleGizmo.js";
import { PositionGizmo } from "@babylonjs/core/Gizmos/positionGizmo.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import type { Observable } from "@babylonjs/core/Misc/observable.js";
import { UtilityLayerRenderer } from "@babylonjs/core/Rendering/utilityLayerRenderer.js";
import { worldMatrixOf } from "../../../src/babylon/read/transforms.js";
import { type BoneCapsule, ClothCharacter } from "../../../src/index.js";
import { watchCapsules } from "../edits.js";
import type { Studio } from "../studio.js";

const YELLOW = Color3.FromHexString("#f2b632");

interface Drags {
  onDragStartObservable: Observable<never>;
  onDragObservable: Observable<never>;
  onDragEndObservable: Observable<never>;
}

/** A ball at each end of a capsule, with gizmos that move it and size it. */
export class CapsuleGizmo {
  private readonly layer: UtilityLayerRenderer;
  private capsule: BoneCapsule | undefined = undefined;
  private dragging = false;

  constructor(private readonly studio: Studio) {
    this.layer = new UtilityLayerRenderer(studio.stage.scene);
    const material = new StandardMaterial("capsule end", this.layer.utilityLayerScene);
    Object.assign(material, { disableLighting: true, emissiveColor: YELLOW, alpha: 0.3 });
    this.addEnd("from", "radius", material);
    this.addEnd("to", "toRadius", material);
  }

  show(capsule: BoneCapsule | undefined): void {
    this.capsule = capsule;
    this.studio.redraw();
  }

  dispose(): void {
    if (this.dragging) this.studio.holds--;
    if (!this.layer.utilityLayerScene.isDisposed) this.layer.dispose();
    this.studio.redraw();
  }

  private addEnd(point: "from" | "to", size: "radius" | "toRadius", material: StandardMaterial): void {
    const { layer, studio } = this;
    const ball = CreateSphere(point, { diameter: 2, segments: 16 }, layer.utilityLayerScene);
    Object.assign(ball, { material, isPickable: false });
    const mover = new PositionGizmo(layer, 2);
    const sizer = new AxisScaleGizmo(new Vector3(-1, 1, 0).normalize(), YELLOW, layer, null, 2);
    sizer.uniformScaling = true;
    sizer.sensitivity = 3;
    mover.scaleRatio = sizer.scaleRatio = 1;
    const scaleOf = (world: Matrix): number => Vector3.TransformNormal(Vector3.Up(), world).length();

    layer.utilityLayerScene.onBeforeAnimationsObservable.add(() => {
      const { capsule } = this;
      ball.isVisible = Boolean(capsule);
      if (Boolean(mover.attachedMesh) !== ball.isVisible)
        mover.attachedMesh = sizer.attachedMesh = capsule ? ball : null;
      if (!capsule || this.dragging) return;
      const world = worldMatrixOf(capsule.bone);
      Vector3.TransformCoordinatesToRef(capsule[point], world, ball.position);
      ball.scaling.setAll(capsule[size] * scaleOf(world));
      ball.computeWorldMatrix(true);
    });

    let record: () => void;
    for (const drags of [mover, sizer.dragBehavior] as unknown as Drags[]) {
      drags.onDragStartObservable.add(() => {
        record = watchCapsules(studio, ClothCharacter.of(studio.cloth!.character!));
        this.dragging = true;
        studio.holds++;
      });
      drags.onDragObservable.add(() => {
        const capsule = this.capsule!;
        const world = worldMatrixOf(capsule.bone);
        capsule[point] = Vector3.TransformCoordinates(ball.position, Matrix.Invert(world));
        capsule[size] = Math.max(1e-6, Math.abs(ball.scaling.y) / scaleOf(world));
        studio.stage.system.step(0);
      });
      drags.onDragEndObservable.add(() => {
        if (!this.dragging) return;
        this.dragging = false;
        studio.holds--;
        record();
      });
    }
  }
}
