import { checkBoolean } from "../../checks.js";

export interface DetailOptions {
  /** Lets the system pause this cloth while it is unseen, and spend less on it when it is small or over budget. Default true. */
  levelOfDetail?: boolean;
  /** Swaps `"realtime"` for `"inextensible"` while the cloth fills half the screen's height. Default false. */
  closeUp?: boolean;
}

export const DETAIL_DEFAULTS: Readonly<DetailOptions> = { levelOfDetail: true, closeUp: false };

export function checkDetailOptions(options: DetailOptions): void {
  checkBoolean("levelOfDetail", options.levelOfDetail ?? true);
  checkBoolean("closeUp", options.closeUp ?? false);
}
