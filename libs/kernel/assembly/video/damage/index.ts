import { copyMacroblockSamples } from '../picture/geometry';
import { MISSING } from '../picture/macroblock';
import { Picture, picture, selectPicture } from '../picture/picture';

/** Covers each macroblock that has no decisions with the same place in the forward reference. */
export function conceal(subject: Picture): void {
  selectPicture(subject);
  for (let address = 0; address < picture.macroblockCount; address++) {
    if (picture.macroblock(address).status != MISSING) continue;
    copyMacroblockSamples(picture.target, picture.forward, address % picture.columns, address / picture.columns);
  }
}
