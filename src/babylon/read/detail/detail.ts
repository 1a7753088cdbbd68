import type { Settings } from "../../../simulation/settings.js";
import type { ClothHost } from "../../host.js";
import type { CharacterOptions } from "../../options/character.js";
import type { DetailOptions } from "../../options/detail.js";
import { Visibility } from "./visibility.js";

/** The time in which a garment blends to or from plain skinning, in seconds. */
const FADE = 0.4;
/** Unseen cloth is brought to its pins once in this many frames, to keep its bounds near them. */
const FOLLOW_PERIOD = 20;
/** A stopped garment that Babylon cannot skin is posed in every frame at this screen size, and less often in proportion. */
const POSED_ALWAYS = 0.24;
const MAX_POSE_PERIOD = 5;
/** Screen sizes above which `closeUp` swaps the mode, and below which it swaps back. */
const CLOSE = 0.5;
const NO_LONGER_CLOSE = 0.35;

interface Host extends ClothHost {
  readonly settings: Settings;
  readonly handover:
    | {
        readonly replica: { readonly level: unknown } | undefined;
        readonly coarsens: boolean;
        workOf(passes: number, coarse: boolean): number;
      }
    | undefined;
  stale: boolean;
  readPose(): void;
  reset(): void;
  resume(): void;
}

const FOLLOW = { type: "follow" } as const;

/** One cloth's level of detail: it carries out the `lodScale` that the planner gives it, and stops and starts it calmly. */
export class Detail {
  /** The share of its substeps that the cloth should take. At 0 it stops. */
  lodScale = 1;
  /** Whether a coarse sheet would do for it. */
  far = false;
  stopped = false;
  /** Whether the mesh is out of the scene, as a template in an asset container is. */
  absent = false;
  /** Whether the planner may lower `lodScale`. */
  allowed = true;
  readonly visibility: Visibility;
  private closeUp = false;
  private swapped = false;
  private hasCharacter = false;
  /** Whether the mesh travels with its character between poses. */
  rides = false;
  private untilFollow: number;

  /** `turn` spreads the cloths' rare work over frames. */
  constructor(
    readonly host: Host,
    turn: number,
  ) {
    const { binding, input } = host;
    const area = binding.sheet.area.reduce((sum, share) => sum + share);
    this.visibility = new Visibility(binding.meshes, area * input.unitsPerMeter ** 2, binding.meshPose.own.matrix);
    this.untilFollow = turn % FOLLOW_PERIOD;
  }

  /** Whether the mesh's own pose is a fair stand-in for the cloth, as it is for a garment and is not for a tablecloth. */
  get fades(): boolean {
    return (this.hasCharacter || this.host.binding.deforms) && this.host.output.followsMesh;
  }

  configure(options: DetailOptions & CharacterOptions): void {
    if (options.closeUp && !this.closeUp) this.host.send({ type: "prepare", mode: "inextensible" });
    this.closeUp = options.closeUp ?? false;
    this.allowed = options.levelOfDetail ?? true;
    this.hasCharacter = !!options.character;
    this.rides = this.hasCharacter && this.host.node.isDescendantOf(options.character!);
    // The component has just given the cloth the user's mode again.
    this.swapped = false;
  }

  /** Returns whether the cloth is to be read and stepped in this frame. */
  beginFrame(seconds: number): boolean {
    const { binding, input } = this.host;
    if (this.absent) {
      this.stopped = true;
      return false;
    }
    if (this.lodScale > 0) {
      if (this.stopped) this.start();
      if (binding.blend < 1) this.fade(seconds);
      if (this.closeUp) this.chooseMode();
      input.lodScale = this.lodScale;
    } else if (!this.stopped) {
      if (binding.blend > 0 && this.visibility.size > 0 && this.fades) this.fade(-seconds);
      else this.stopped = true;
    }
    if (this.stopped) this.idle();
    return !this.stopped;
  }

  /** Brings the cloth to full quality at once, for work that drives it directly. */
  restore(): void {
    if (this.stopped) this.start();
    this.host.binding.blend = this.host.input.lodScale = this.lodScale = 1;
  }

  dispose(): void {
    this.visibility.dispose();
  }

  private fade(seconds: number): void {
    const { binding } = this.host;
    binding.blend = Math.min(Math.max(binding.blend + seconds / FADE, 0), 1);
    this.host.stale = true;
  }

  private chooseMode(): void {
    const { settings } = this.host;
    const { size } = this.visibility;
    const close = size < Infinity && size > (this.swapped ? NO_LONGER_CLOSE : CLOSE);
    if (close === this.swapped || (close && settings.mode !== "realtime")) return;
    this.swapped = close;
    this.host.send({ type: "configure", settings: close ? { ...settings, mode: "inextensible" } : settings });
  }

  /** Keeps stopped cloth where it belongs. A rigid mesh that holds its own pins needs nothing: it rides on its node. */
  private idle(): void {
    const { host } = this;
    const { binding, output } = host;
    const seen = this.visibility.size > 0;
    const due = --this.untilFollow < 0;
    if (due) this.untilFollow = FOLLOW_PERIOD;
    if (this.fades && (seen || binding.blend === 0)) {
      const period = this.rides ? Math.min(Math.floor(POSED_ALWAYS / this.visibility.size) || 1, MAX_POSE_PERIOD) : 1;
      const isTurn = seen && !binding.skinsItself && this.untilFollow % period === 0;
      if (binding.blend === 0 && !(binding.deforms && (due || isTurn))) return;
      binding.blend = 0;
      binding.read();
      host.stale = true;
    } else if ((seen || due) && (binding.deforms || !output.followsMesh)) {
      host.readPose();
      host.send(FOLLOW);
    }
  }

  private start(): void {
    this.stopped = false;
    if (this.host.binding.blend === 0 || !this.host.started) this.host.reset();
    else this.host.resume();
  }
}
