import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import {
  visibleAsAsset,
  visibleAsBoolean,
  visibleAsEntity,
  visibleAsNumber,
  visibleAsString,
} from "babylonjs-editor-tools";
import type { ClothComponent } from "../babylon/full-component.js";
import { hasGeometryLoaded } from "../babylon/saving/authored.js";
import { about, clothOn, readSettings } from "../babylon/saving/format.js";
import { loadCloth } from "../babylon/saving/load.js";
import { NodeFinder, type NodeReference } from "../babylon/saving/references.js";
import { ClothSystem } from "../babylon/system.js";
import { FABRICS } from "../simulation/fabrics.js";
import { MODES } from "../simulation/settings.js";

/** Makes the mesh that it is attached to cloth. Words may be typed in any letter case. */
export class ClothScript {
  /** `auto`, a side, `none`, or vertex indices with commas between them. */
  @visibleAsString("Pinned side", { description: "auto, top, bottom, left, right, none, or vertex indices: 0, 31" })
  pin = "top";

  /** A preset's name. */
  @visibleAsString("Fabric", { description: Object.keys(FABRICS).join(", ") })
  fabric = "cotton";

  /** A mode's name. */
  @visibleAsString("Mode", { description: MODES.join(", ") })
  mode = "realtime";

  /** The root of the character that wears it. */
  @visibleAsEntity("node", "Character", { description: "The root of the character that wears it" })
  character: TransformNode | null = null;

  /** The distance kept from obstacles, in centimetres. */
  @visibleAsNumber("Thickness (cm)", { min: 0, max: 50, step: 0.1, description: "The distance kept from obstacles" })
  thickness = 0.5;

  /** Coulomb coefficient. */
  @visibleAsNumber("Friction", { min: 0, max: 2, step: 0.05 })
  friction = 0.5;

  /** Per 1/60 s. 0 chooses from the mesh. */
  @visibleAsNumber("Substeps", { min: 0, max: 100, step: 1, description: "Per 1/60 s. 0 chooses from the mesh" })
  substeps = 0;

  /** Keeps the cloth from passing through itself. */
  @visibleAsBoolean("Self collision")
  selfCollision = false;

  /** A settings file's content, which replaces the fields above. */
  @visibleAsAsset("json", "Settings file", { description: "From the studio. It replaces the fields above" })
  settings: object | null = null;

  /** Scene units in a metre, for the whole scene. */
  @visibleAsNumber("Units per metre", {
    min: 0.001,
    description: "For the whole scene. The Editor works in centimetres",
  })
  unitsPerMeter = 100;

  /** Null until the first frame in which the mesh's geometry is loaded, and if the cloth was refused. */
  cloth: ClothComponent | null = null;
  private waiting = false;

  /** Does nothing else, since the Editor also constructs scripts with a stand-in for the node, to find their defaults. */
  constructor(
    /** The node that the script is attached to. */
    readonly node: TransformNode,
  ) {}

  /** The Editor calls this in the first frame. */
  onStart(): void {
    this.waiting = true;
    this.onUpdate();
  }

  /** The Editor calls this in each frame. It makes the cloth once the mesh's geometry has loaded. */
  onUpdate(): void {
    if (!this.waiting) return;
    try {
      if (!this.node.getChildren) throw new Error("Attach the cloth script to a mesh, not to the scene.");
      if (!hasGeometryLoaded(this.node)) return;
      this.cloth = about(clothOn(this.node.name), () => this.createCloth());
    } catch (error) {
      Logger.Error((error as Error).message);
    }
    this.waiting = false;
  }

  /** The Editor calls this when the mesh goes. It removes the cloth. */
  onStop(): void {
    this.cloth?.dispose();
    this.cloth = null;
    this.waiting = false;
  }

  private createCloth(): ClothComponent {
    const { node, pin, fabric, mode, friction, selfCollision } = this;
    ClothSystem.of(node.getScene()).unitsPerMeter = this.unitsPerMeter;
    if (this.settings) {
      // The file's units and colliders are those of another scene.
      const { cloths } = readSettings(this.settings);
      const isMine = (cloth: (typeof cloths)[number]): boolean =>
        cloths.length === 1 || NodeFinder.inside(node).search((cloth.node ?? "") as NodeReference) === node;
      const mine = cloths.find(isMine);
      if (!mine) throw new Error("The settings file has no cloth of this name. Check the mesh's name.");
      return loadCloth(node, { ...mine, node: undefined })[0];
    }
    const character = this.character && NodeFinder.around(node).referTo(this.character);
    const sizes = { thickness: this.thickness / 100, substeps: this.substeps || "auto" };
    return loadCloth(node, { pin, fabric, mode, character, friction, selfCollision, ...sizes })[0];
  }
}
