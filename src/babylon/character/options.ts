// PLACEHOLDER
export interface CharacterOptions {
  character?: import("@babylonjs/core/node.js").Node | null;
  inertia?: number;
}

/** Every option is listed, even where its default is undefined. */
export const CHARACTER_DEFAULTS: Readonly<CharacterOptions> = { character: undefined, inertia: undefined };

export function checkCharacterOptions(options: CharacterOptions): void {}
