// True motion, after AEG's 64 kbit/s codec (CCITT SG XV document 299), and the pictures between two pictures.
import { levels } from './geometry';
import { selectLevel } from './matching';
import { reviseLevel, searchLevel } from './search';
import { smoothLevel } from './smoothing';

export { fieldBytes } from './field';
export { configure, pictureBytes } from './geometry';
export { interpolate } from './interpolation';
export { canvasBytes, storeComponent } from './painting';
export { loadComponent } from './picture';
export { unexplainedShare } from './scene-cut';

/** Measures where each cell of `from` is in `to`, and the reverse too unless `backward` is 0. */
export function estimate(from: usize, to: usize, forward: usize, backward: usize): void {
  for (let level = levels - 1; level >= 0; level--) {
    selectLevel(from, to, forward, level);
    searchLevel(forward);
    if (backward) {
      selectLevel(to, from, backward, level);
      searchLevel(backward);
      reviseLevel(forward);
      smoothLevel();
      selectLevel(from, to, forward, level);
    }
    reviseLevel(backward);
    smoothLevel();
  }
}
