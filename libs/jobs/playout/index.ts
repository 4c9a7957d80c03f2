/** It loads the conformer on first use, so that other commands start without it. */
export const playOut: typeof import('./play-out.js').playOut = async (...args) =>
  (await import('./play-out.js')).playOut(...args);
