// Bare MPEG-1 or MPEG-2 video.
import { PICTURE_START, SEQUENCE_START } from '#video';
import type { ProgrammeFormat } from '../../model/format.js';
import { hasStartCode, startCodesIn } from '../../model/recognition.js';
import { WHOLE_FILE } from '../../payload/chunk.js';
import { plainChunks } from '../../payload/plain.js';
import { scanPictures } from '../../video/scan.js';
import { sequenceHeaderBytes } from '../../video/syntax.js';
import { indexVideo } from '../../video/track.js';

/** How far from a sequence header its first picture may be. */
const MOST_HEADER_BYTES = 4096;

function hasSequence(bytes: Buffer): boolean {
  for (const at of startCodesIn(bytes, SEQUENCE_START)) {
    if (!sequenceHeaderBytes(bytes, at)) continue;
    if (at === 0 || hasStartCode(bytes.subarray(at, at + MOST_HEADER_BYTES), PICTURE_START)) return true;
  }
  return false;
}

export const es: ProgrammeFormat = {
  kind: 'es',
  name: 'a video elementary stream',
  extensions: ['.m2v', '.m1v', '.mpv'],
  mediaType: 'video/mpeg',
  video: 'mpeg',
  recognition: { pattern: hasSequence },
  open(context) {
    const scan = scanPictures(plainChunks(context.source, WHOLE_FILE));
    return { video: indexVideo(scan, { carriage: { kind: 'es' } }, context).video, sideTracks: [] };
  },
  multiplexing: {
    sideTracks: {},
    newWriter: (sink) => ({ writeFrame: (frame) => sink.write(frame), finish: () => [] }),
  },
};
