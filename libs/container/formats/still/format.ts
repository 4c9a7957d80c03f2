import type { Format } from '../../model/format.js';
import { magicOf } from '../../model/recognition.js';

/** ffmpeg's demuxer for each kind of still, and how the file starts. */
const STILLS: [demuxer: string, magic: RegExp][] = [
  ['png_pipe', /^\x89PNG/],
  ['jpeg_pipe', /^\xff\xd8\xff/],
  ['bmp_pipe', /^BM[^]{4}\0{4}/],
  ['tiff_pipe', /^(II\*\0|MM\0\*)/],
  ['webp_pipe', /^RIFF[^]{4}WEBP/],
  ['dpx_pipe', /^(SDPX|XPDS)/],
  ['ppm_pipe', /^P6\s/],
];

export function stillDemuxer(head: Buffer): string | undefined {
  return STILLS.find(([, magic]) => magic.test(magicOf(head)))?.[0];
}

export const still: Format = {
  kind: 'still',
  name: 'a still picture',
  extensions: [],
  video: 'still',
  recognition: { signature: (head) => stillDemuxer(head) !== undefined },
};
