// The daemon writes settings.js from its flags.
export const TILES: { url: string; credit: string };
