import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import type { Light } from "@babylonjs/core/Lights/light.js";
import type { ShadowLight } from "@babylonjs/core/Lights/shadowLight.js";
import { Matrix, type Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Scene } from "@babylonjs/core/scene.js";

/** Bounds are widened by this, so that cloth is moving again before it comes into view. */
const MARGIN = 1.5;
/** How far a shadow may fall from its caster, in the caster's radii. */
const SHADOW_LENGTH = 40;
/** `Light.LIGHTTYPEID_DIRECTIONALLIGHT` */
const DIRECTIONAL = 1;

class View {
  /** Left, right, bottom and top: an inward unit normal and an offset each. */
  readonly planes = new Float64Array(16);
  position!: Vector3;
  /** The share of the screen's height that a unit radius fills: at unit distance, or at any if `flat`. */
  zoom = 0.5;
  flat = false;
}

/** What a scene's cameras see in this frame. */
export class Views {
  count = 0;
  private readonly views: View[] = [];
  private readonly product = new Matrix();

  constructor(private readonly scene: Scene) {}

  read(): void {
    const { activeCameras, activeCamera } = this.scene;
    this.count = 0;
    if (activeCameras?.length) for (let i = 0; i < activeCameras.length; i++) this.add(activeCameras[i]);
    else if (activeCamera) this.add(activeCamera);
  }

  /** Writes the largest share of a screen's height that a sphere of `radius` at the mesh would fill. */
  measure(mesh: AbstractMesh, out: { radius: number; size: number }): void {
    const centre = mesh.getBoundingInfo().boundingSphere.centerWorld;
    for (let i = 0; i < this.count; i++) {
      const { position, zoom, flat } = this.views[i];
      const x = centre.x - position.x;
      const y = centre.y - position.y;
      const z = centre.z - position.z;
      out.size = Math.max(out.size, (zoom * out.radius) / (flat ? 1 : Math.sqrt(x * x + y * y + z * z)));
    }
  }

  /** Whether a camera sees the mesh, or the shadow that it casts from `light`. */
  see(mesh: AbstractMesh, light?: Light): boolean {
    const { centerWorld: centre, radiusWorld: radius } = mesh.getBoundingInfo().boundingSphere;
    let x = 0;
    let y = 0;
    let z = 0;
    if (light) {
      const source = light as ShadowLight;
      const parallel = light.getTypeID() === DIRECTIONAL;
      const position = source.getAbsolutePosition();
      const direction = (source.parent && source.transformedDirection) || source.direction;
      x = parallel ? direction.x : centre.x - position.x;
      y = parallel ? direction.y : centre.y - position.y;
      z = parallel ? direction.z : centre.z - position.z;
    }
    const reach = light ? (SHADOW_LENGTH * radius) / Math.sqrt(x * x + y * y + z * z) : 0;
    for (let i = 0; i < this.count; i++) {
      const { planes } = this.views[i];
      let outside = false;
      for (let at = 0; at < 16 && !outside; at += 4) {
        const inside = planes[at] * centre.x + planes[at + 1] * centre.y + planes[at + 2] * centre.z + planes[at + 3];
        const swept = reach * (planes[at] * x + planes[at + 1] * y + planes[at + 2] * z);
        outside = inside + Math.max(swept, 0) < -MARGIN * radius;
      }
      if (!outside) return true;
    }
    return false;
  }

  private add(camera: Camera): void {
    const eyes = camera.rigCameras;
    for (let i = 0; i < eyes.length; i++) this.add(eyes[i]);
    if (eyes.length > 0) return;
    const view = (this.views[this.count++] ??= new View());
    const projection = camera.getProjectionMatrix();
    const { m } = camera.getViewMatrix().multiplyToRef(projection, this.product);
    const { planes } = view;
    for (let at = 0; at < 16; at += 4) {
      for (let k = 0; k < 4; k++) planes[at + k] = m[4 * k + 3] + (at & 4 ? -1 : 1) * m[4 * k + (at >> 3)];
      const length = Math.sqrt(planes[at] ** 2 + planes[at + 1] ** 2 + planes[at + 2] ** 2);
      for (let k = 0; k < 4; k++) planes[at + k] /= length;
    }
    view.position = camera.globalPosition;
    view.zoom = Math.abs(projection.m[5]) * camera.viewport.height;
    view.flat = projection.m[15] !== 0;
  }
}

export function castsShadow(mesh: AbstractMesh, light: Light): boolean {
  if (!light.shadowEnabled || !light.isEnabled() || !light.getShadowGenerators()?.size) return false;
  const map = light.getShadowGenerator()?.getShadowMap();
  return !map?.renderList || !!map.getCustomRenderList || map.renderList.includes(mesh);
}
