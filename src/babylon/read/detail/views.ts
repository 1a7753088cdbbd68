import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import type { Light } from "@babylonjs/core/Lights/light.js";
import type { ShadowLight } from "@babylonjs/core/Lights/shadowLight.js";
import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Scene } from "@babylonjs/core/scene.js";

/** Bounds are widened by this, so that cloth is moving again before it comes into view. */
const MARGIN = 1.5;
/** How far a shadow may fall from its caster, in the caster's radii. */
const SHADOW_LENGTH = 40;
/** `Light.LIGHTTYPEID_DIRECTIONALLIGHT` */
const DIRECTIONAL = 1;

/** One place where a cloth is drawn, in the world. */
export class Spot {
  x = 0.5;
  y = 0.5;
  z = 0.5;
  /** Of its bounds as they are now. */
  radius = 0.5;
  /** Half its size, which flapping does not change. */
  span = 0.5;
  /** The share of the screen's height that it would fill if a view turned to it. */
  size = 0.5;
}

export class View {
  layerMask = -1;
  /** Left, right, bottom and top: an inward unit normal and an offset each. */
  private readonly planes = new Float64Array(16);
  private readonly view = new Matrix();
  private readonly product = new Matrix();
  /** The share of the screen's height that a unit radius fills: at unit distance, or at any if `flat`. */
  private zoom = 0.5;
  private flat = false;

  set(view: Matrix, projection: Matrix, camera: Camera | null): void {
    const { planes } = this;
    const { m } = this.view.copyFrom(view).multiplyToRef(projection, this.product);
    for (let at = 0; at < 16; at += 4) {
      for (let k = 0; k < 4; k++) planes[at + k] = m[4 * k + 3] + (at & 4 ? -1 : 1) * m[4 * k + (at >> 3)];
      const length = Math.sqrt(planes[at] ** 2 + planes[at + 1] ** 2 + planes[at + 2] ** 2);
      for (let k = 0; k < 4; k++) planes[at + k] /= length;
    }
    this.zoom = Math.abs(projection.m[5]) * (camera ? camera.viewport.height : 1);
    this.flat = projection.m[15] !== 0;
  }

  /** Writes the spot's `size`. */
  measure(spot: Spot): void {
    const { x, y, z, span } = spot;
    const { m } = this.view;
    let squared = 0;
    for (let k = 0; k < 3; k++) squared += (x * m[k] + y * m[4 + k] + z * m[8 + k] + m[12 + k]) ** 2;
    // A camera under a scaled parent has a scaled view.
    const distance = Math.sqrt(squared / (m[0] * m[0] + m[4] * m[4] + m[8] * m[8]));
    spot.size = (this.zoom * span) / (this.flat ? 1 : distance);
  }

  /** Whether it sees the cloth, or the shadow that the cloth casts from `light`. */
  sees(spot: Spot, light?: Light): boolean {
    const { planes } = this;
    let x = 0;
    let y = 0;
    let z = 0;
    if (light) {
      const source = light as ShadowLight;
      const parallel = light.getTypeID() === DIRECTIONAL;
      const position = source.getAbsolutePosition();
      const direction = (source.parent && source.transformedDirection) || source.direction;
      x = parallel ? direction.x : spot.x - position.x;
      y = parallel ? direction.y : spot.y - position.y;
      z = parallel ? direction.z : spot.z - position.z;
    }
    const reach = light ? (SHADOW_LENGTH * spot.radius) / Math.sqrt(x * x + y * y + z * z) : 0;
    for (let at = 0; at < 16; at += 4) {
      const inside = planes[at] * spot.x + planes[at + 1] * spot.y + planes[at + 2] * spot.z + planes[at + 3];
      const swept = reach * (planes[at] * x + planes[at + 1] * y + planes[at + 2] * z);
      if (inside + Math.max(swept, 0) < -MARGIN * spot.radius) return false;
    }
    return true;
  }
}

/** What a scene's cameras see in this frame. */
export class Views {
  count = 0;
  readonly views: View[] = [];
  private readonly passView = new View();
  /** The `updateFlag` of the scene's transform that `passView` was set from. */
  private passFlag = -1;

  constructor(private readonly scene: Scene) {}

  read(): void {
    const { activeCameras, activeCamera, frameGraph } = this.scene;
    this.count = 0;
    if (frameGraph) {
      // The scene has no active camera here: each task that draws objects has its own.
      const tasks = frameGraph.tasks as { disabled: boolean; camera?: Camera; objectList?: unknown }[];
      for (let i = 0; i < tasks.length; i++) {
        const { disabled, camera, objectList } = tasks[i];
        if (camera && objectList && !disabled) this.add(camera);
      }
    } else if (activeCameras?.length) for (let i = 0; i < activeCameras.length; i++) this.add(activeCameras[i]);
    else if (activeCamera) this.add(activeCamera);
  }

  /** The view that Babylon is drawing now, be it a camera's, a mirror's, a probe's or another render target's. */
  get pass(): View {
    const { scene, passView } = this;
    const { updateFlag } = scene.getTransformMatrix();
    if (updateFlag !== this.passFlag)
      passView.set(scene.getViewMatrix(), scene.getProjectionMatrix(), scene.activeCamera);
    this.passFlag = updateFlag;
    return passView;
  }

  private add(camera: Camera): void {
    const eyes = camera.rigCameras;
    for (let i = 0; i < eyes.length; i++) this.add(eyes[i]);
    if (eyes.length > 0) return;
    const view = (this.views[this.count++] ??= new View());
    view.set(camera.getViewMatrix(), camera.getProjectionMatrix(), camera);
    view.layerMask = camera.layerMask;
  }
}

export function castsShadow(mesh: Mesh, light: Light): boolean {
  if (!light.shadowEnabled || !light.isEnabled() || !light.getShadowGenerators()?.size) return false;
  const map = light.getShadowGenerator()?.getShadowMap();
  if (!map?.renderList || map.getCustomRenderList) return true;
  return map.renderList.some((caster) => ((caster as { sourceMesh?: Mesh }).sourceMesh ?? caster) === mesh);
}
