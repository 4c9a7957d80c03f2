// All that is left to ffmpeg.
import type { Format } from '../../model/format.js';
import { magicOf } from '../../model/recognition.js';

/**
 * AVI and WebP, Matroska, Ogg, FLAC, FLV, ASF, AIFF, ZIP and gzip: MPEG start codes inside these do not make them MPEG
 * streams.
 */
// eslint-disable-next-line no-control-regex
const FOREIGN_MAGIC = /^(RIFF|\x1aE\xdf\xa3|OggS|fLaC|FLV|0&\xb2u|FORM|PK\x03\x04|\x1f\x8b)/;

function isForeign(head: Buffer): boolean {
  const magic = magicOf(head);
  // Video CD's files are program streams in a RIFF wrapper.
  return FOREIGN_MAGIC.test(magic) && magic.slice(8, 12) !== 'CDXA';
}

export const other: Format = {
  kind: 'other',
  name: 'another format',
  extensions: [],
  video: 'other',
  sound: 'any',
  recognition: { signature: isForeign },
};
