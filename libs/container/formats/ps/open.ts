import type { ByteSource } from '../../io/source.js';
import { ForeignMediaError } from '../../model/errors.js';
import type { Contents, OpenContext } from '../../model/format.js';
import type { SideTrack } from '../../model/media.js';
import { soundDescription } from '../../model/stream-types.js';
import { type Chunk, type ReadSpan, WHOLE_FILE } from '../../payload/chunk.js';
import { isAudioStream, isVideoStream, PRIVATE_STREAM_1 } from '../../payload/pes.js';
import { sideTrack } from '../../side/track.js';
import { scanPictures } from '../../video/scan.js';
import { Timeline } from '../../video/timeline.js';
import { indexVideo } from '../../video/track.js';
import { AC3_SUBSTREAMS, FIRST_AC3_SUBSTREAM, type PesPart, pesRuns, programStreamChunks } from './read.js';

interface FoundStream {
  streamId: number;
  substreamId?: number;
  /** Undefined for one that cannot be carried. */
  kind?: 'layer2' | 'ac3';
  firstOffset: number;
}

function firstVideoStream(source: ByteSource): number | undefined {
  for (const { parts } of pesRuns(source, 0)) {
    const part = parts.find(({ header }) => isVideoStream(header.streamId));
    if (part) return part.header.streamId;
  }
  return undefined;
}

/** In a program stream, private stream 1 is split into substreams, as on DVD. A PES file holds one stream. */
function classify(
  { header, data, packetOffset: firstOffset }: PesPart,
  hasSubstreams: boolean,
): FoundStream | undefined {
  const { streamId } = header;
  if (isAudioStream(streamId)) return { streamId, kind: 'layer2', firstOffset };
  if (isVideoStream(streamId)) return { streamId, firstOffset };
  if (streamId !== PRIVATE_STREAM_1 || data.length === 0) return undefined;
  if (!hasSubstreams) return { streamId, kind: 'ac3', firstOffset };
  const isAc3 = data[0] >= FIRST_AC3_SUBSTREAM && data[0] < FIRST_AC3_SUBSTREAM + AC3_SUBSTREAMS;
  return { streamId, substreamId: data[0], kind: isAc3 ? 'ac3' : undefined, firstOffset };
}

function sideTracksOf(
  streams: readonly FoundStream[],
  timeline: Timeline,
  { source, name, warnings }: OpenContext,
): SideTrack[] {
  const leftOut = streams
    .filter(({ kind }) => !kind)
    .map(({ streamId, substreamId }) => `0x${(substreamId ?? streamId).toString(16)}`);
  if (leftOut.length) {
    warnings.push(
      `${name}: streams that are not the first video, Layer II or AC-3 are left out: ${leftOut.join(', ')}`,
    );
  }
  return streams.flatMap(({ streamId, substreamId, kind, firstOffset }) => {
    if (!kind) return [];
    const chunks = (span: ReadSpan): Iterable<Chunk> => programStreamChunks(source, { streamId, substreamId }, span);
    const warn = (text: string): void =>
      void warnings.push(`${name}: stream 0x${(substreamId ?? streamId).toString(16)} ${text}`);
    return sideTrack(soundDescription(kind), { chunks, timeline, firstOffset, warn });
  });
}

export function openProgramStream(context: OpenContext, kind: 'ps' | 'pes'): Contents {
  const videoStream = firstVideoStream(context.source);
  const found = new Map<number, FoundStream>();
  const note = (part: PesPart): void => {
    const stream = part.header.streamId === videoStream ? undefined : classify(part, kind === 'ps');
    const key = stream ? stream.streamId * 256 + (stream.substreamId ?? 0) : 0;
    if (stream && !found.has(key)) found.set(key, stream);
  };
  const carriage = { kind: 'ps', streamId: videoStream ?? -1 } as const;
  const scan = scanPictures(programStreamChunks(context.source, carriage, WHOLE_FILE, note));
  if (videoStream !== undefined && scan.sequenceHeaders.length === 0) {
    throw new ForeignMediaError(`${context.name}: no MPEG-1 or MPEG-2 sequence header was found in the video`);
  }
  const indexed = videoStream === undefined ? undefined : indexVideo(scan, { carriage }, context);
  const streams = [...found].sort(([a], [b]) => a - b).map(([, stream]) => stream);
  return { video: indexed?.video, sideTracks: sideTracksOf(streams, indexed?.timeline ?? new Timeline(), context) };
}
