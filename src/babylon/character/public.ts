// What this folder adds to the public API.
export {};
