import type { Picture } from '../workspace/picture.js';

/** Covers the macroblocks of a reconstructed picture that have no decisions. Called only where there is a fault. */
export function concealPicture(picture: Picture): void {
  picture.workspace.exports.conceal(picture.address);
}
