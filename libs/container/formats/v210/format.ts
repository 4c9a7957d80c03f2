// v210: 10-bit 4:2:2 packed as SDI cards deliver it. A file is bare frames, so its format has to be given.
import { UsageError } from '#support';
import type { Format } from '../../model/format.js';
import { V210Codec } from './codec.js';
import { V210Reader } from './read.js';

export const v210: Format = {
  kind: 'other',
  name: 'v210',
  extensions: ['.v210'],
  video: 'baseband',
  isSdi: true,
  // Where its samples are flat, they repeat as regularly as transport packets do.
  recognition: { byName: true },
  openBaseband(locator, { raw, name = locator }) {
    if (!raw) throw new UsageError(`${name}: v210 has no header, so its picture size and frame rate must be given`);
    return new V210Reader(locator, raw, name);
  },
  newPacker(format, name) {
    if (format.chroma !== '422' || format.bitDepth !== 10) {
      throw new UsageError(`${name}: v210 holds only 10-bit 4:2:2; use .y4m for this`);
    }
    const codec = new V210Codec(format);
    return { pack: (parts) => [codec.pack(parts)] };
  },
};
