import type { ProgrammeFormat } from '../../model/format.js';
import { startCodesIn } from '../../model/recognition.js';
import { type Packetising, ScheduledWriter } from '../../mux/scheduled-writer.js';
import { openProgramStream } from './open.js';
import { AC3_SUBSTREAMS, framingBytes, PACK_START } from './read.js';
import { PACK_BYTES, ProgramStreamPacketiser } from './write.js';

const MPEG_SOUND_STREAMS = 32;
const PACKETISING: Packetising = {
  newPacketiser: (...parts) => new ProgramStreamPacketiser(...parts),
  packBytes: PACK_BYTES,
};

function hasPack(bytes: Buffer): boolean {
  for (const at of startCodesIn(bytes, PACK_START)) {
    const next = at + framingBytes(bytes, at);
    if (next + 3 <= bytes.length && bytes.readUIntBE(next, 3) === 1) return true;
  }
  return false;
}

export const ps: ProgrammeFormat = {
  kind: 'ps',
  name: 'a program stream',
  extensions: ['.mpg', '.mpeg'],
  mediaType: 'video/mpeg',
  video: 'mpeg',
  sound: 'any',
  recognition: { firstCode: (code) => code === PACK_START, pattern: hasPack },
  open: (context) => openProgramStream(context, 'ps'),
  multiplexing: {
    sideTracks: { layer2: MPEG_SOUND_STREAMS, ac3: AC3_SUBSTREAMS },
    muxRate: 'ceiling',
    newWriter: (...target) => new ScheduledWriter(PACKETISING, ...target),
  },
};
