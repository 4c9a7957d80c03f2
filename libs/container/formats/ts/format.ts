import type { ProgrammeFormat } from '../../model/format.js';
import type { OutputTrack } from '../../model/output.js';
import { STREAM_TYPE } from '../../model/stream-types.js';
import { type Packetising, ScheduledWriter } from '../../mux/scheduled-writer.js';
import { AES3_FORMAT, fitsAes3, packAes3 } from '../../side/aes3.js';
import { checkTransport } from './check.js';
import { openTransportStream } from './open.js';
import { transportPacketBytes } from './packet-size.js';
import { registered } from './programme-map.js';
import { TransportPacketiser } from './write.js';

const PACKETISING: Packetising = { newPacketiser: (...parts) => new TransportPacketiser(...parts) };

/** PCM travels as AES3 subframes. */
function adapt(track: OutputTrack): OutputTrack | undefined {
  const { description, units } = track;
  if (description.kind !== 'pcm') return track;
  if (!description.audio || !fitsAes3(description.audio)) return undefined;
  const descriptors = registered(description.descriptors, AES3_FORMAT);
  return {
    description: { ...description, kind: 'audio', streamType: STREAM_TYPE.privatePes, descriptors },
    units: packAes3(units, description.audio.channels),
  };
}

export const ts: ProgrammeFormat = {
  kind: 'ts',
  name: 'a transport stream',
  extensions: ['.ts'],
  mediaType: 'video/mp2t',
  video: 'mpeg',
  sound: 'any',
  recognition: { pattern: (bytes) => transportPacketBytes(bytes) !== undefined },
  open: openTransportStream,
  check: checkTransport,
  multiplexing: {
    sideTracks: 'any',
    adapt,
    muxRate: 'constant',
    newWriter: (...target) => new ScheduledWriter(PACKETISING, ...target),
  },
};
