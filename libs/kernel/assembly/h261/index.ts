// ITU-T H.261: video at p x 64 kbit/s.
import { defineCodes } from './codes';
import { setFormat } from './layout';
import { prepareQuantiser } from './quantise';

export { filterBlock } from './prediction';
export { bitReached, groupReached, readPicture, spansAddress, spansFound } from './read-picture';
export { keepPicture, setPictures, writeGroups } from './write-picture';

export function configure(isCif: bool): void {
  defineCodes();
  prepareQuantiser();
  setFormat(isCif);
}
