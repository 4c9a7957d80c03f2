import { TICKS_PER_SECOND } from '#support';
import type { ByteSource } from '../../io/source.js';
import { ForeignMediaError } from '../../model/errors.js';
import type { Contents, OpenContext } from '../../model/format.js';
import type { Carriage, SideTrack } from '../../model/media.js';
import { soundDescription } from '../../model/stream-types.js';
import { type Chunk, type ReadSpan, WHOLE_FILE } from '../../payload/chunk.js';
import { extentChunks } from '../../payload/plain.js';
import { sideTrack } from '../../side/track.js';
import { scanPictures } from '../../video/scan.js';
import { Timeline } from '../../video/timeline.js';
import { indexVideo } from '../../video/track.js';
import { pcmTrack } from './pcm.js';
import { essenceAt, probeWrapper, type WrappedStream } from './probe.js';

const MPEG_VIDEO_CODECS = ['mpeg1video', 'mpeg2video'];
/** MOV has one label for all three layers of MPEG sound, and ffmpeg calls it mp3. */
const CODED_SOUND: Record<string, 'layer2' | 'ac3' | undefined> = { mp2: 'layer2', mp3: 'layer2', ac3: 'ac3' };

function extentsOf(source: ByteSource, { packets }: WrappedStream): number[] {
  const extents: number[] = [];
  for (let n = 0; n < packets.length; n += 2) {
    // An MXF file made from an IMX MOV can keep that file's keys inside its own.
    const outer = essenceAt(source, packets[n], packets[n + 1]);
    const inner = outer.trackNumber === undefined ? outer : essenceAt(source, outer.offset, outer.sizeBytes);
    const { offset } = inner;
    const sizeBytes = Math.min(inner.sizeBytes, outer.offset + outer.sizeBytes - offset);
    // In MOV, a KLV length can overstate what the packet holds.
    const nextOffset = packets[n + 2] > offset ? packets[n + 2] : Infinity;
    extents.push(offset, Math.min(sizeBytes, packets[n + 1], nextOffset - offset));
  }
  return extents;
}

function soundTrack(source: ByteSource, stream: WrappedStream, startTicks: number): SideTrack | undefined {
  const kind = CODED_SOUND[stream.codec];
  if (!kind) return pcmTrack(source, stream, startTicks);
  const extents = extentsOf(source, stream);
  const chunks = (span: ReadSpan): Iterable<Chunk> => extentChunks(source, extents, span);
  const track = sideTrack(soundDescription(kind, stream.language), { chunks, timeline: new Timeline(), startTicks });
  return track.audio && track;
}

export async function openWrapped(context: OpenContext, kind: 'mxf' | 'mov'): Promise<Contents> {
  const { source, name, warnings } = context;
  const { streams, timecode } = await probeWrapper(source, kind);
  const main = streams.find(({ codec }) => MPEG_VIDEO_CODECS.includes(codec));
  if (!main) {
    const other = streams.find(({ type }) => type === 'video');
    throw new ForeignMediaError(
      other ? `${name}: the video is ${other.codec}, not MPEG-1 or MPEG-2` : `${name}: has no video`,
    );
  }
  const carriage = { kind: 'extents', extents: extentsOf(source, main) } satisfies Carriage;
  const scan = scanPictures(extentChunks(source, carriage.extents, WHOLE_FILE));
  const { video, droppedTicks } = indexVideo(scan, { carriage, containerTimecode: timecode }, context);
  const sideTracks = streams
    .filter(({ type }) => type === 'audio')
    .flatMap((stream) => {
      // MXF tracks all start together; what ffprobe gives there is only its guess at the reordering delay.
      const lateSeconds = kind === 'mov' ? stream.startSeconds - main.startSeconds : 0;
      const track = soundTrack(source, stream, Math.round(lateSeconds * TICKS_PER_SECOND) - droppedTicks);
      if (!track) warnings.push(`${name}: its ${stream.codec} sound is left out, as it is not PCM, Layer II or AC-3`);
      return track ?? [];
    });
  return { video, sideTracks };
}
