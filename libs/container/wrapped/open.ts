import { WHOLE_FILE } from '../chunk.js';
import { ForeignMediaError } from '../errors.js';
import { readChunks } from '../payload.js';
import { sideTrack } from '../side/track.js';
import { STREAM_TYPE } from '../ts/tables.js';
import { type Carriage, type Media, type SideTrack, TICKS_PER_SECOND } from '../types.js';
import { scanPictures } from '../video/scan.js';
import { Timeline } from '../video/timeline.js';
import { indexVideo, type TrackContext } from '../video/track.js';
import { pcmTrack } from './pcm.js';
import { essenceAt, probeWrapper, type WrappedStream } from './probe.js';

const MPEG_VIDEO_CODECS = ['mpeg1video', 'mpeg2video'];

function carriageOf(path: string, { packets }: WrappedStream): Carriage {
  const extents: number[] = [];
  for (let n = 0; n < packets.length; n += 2) {
    // An MXF file made from an IMX MOV can keep that file's keys inside its own.
    const outer = essenceAt(path, packets[n], packets[n + 1]);
    const inner = outer.trackNumber === undefined ? outer : essenceAt(path, outer.offset, outer.sizeBytes);
    const { offset } = inner;
    const sizeBytes = Math.min(inner.sizeBytes, outer.offset + outer.sizeBytes - offset);
    // In MOV, a KLV length can overstate what the packet holds.
    extents.push(
      offset,
      Math.min(sizeBytes, packets[n + 1], (packets[n + 2] > offset ? packets[n + 2] : Infinity) - offset),
    );
  }
  return { kind: 'extents', extents };
}

function soundTrack(path: string, stream: WrappedStream, startTicks: number): SideTrack | undefined {
  // MOV has one label for all three layers of MPEG sound, and ffmpeg calls it mp3.
  const kind = ['mp2', 'mp3'].includes(stream.codec) ? 'layer2' : stream.codec === 'ac3' ? 'ac3' : undefined;
  if (!kind) return pcmTrack(path, stream, startTicks);
  const streamType = kind === 'ac3' ? STREAM_TYPE.ac3 : STREAM_TYPE.mpeg1Audio;
  const source = { path, carriage: carriageOf(path, stream), timeline: new Timeline(), startTicks };
  const track = sideTrack({ kind, streamType, descriptors: new Uint8Array(0), language: stream.language }, source);
  return track.audio && track;
}

export async function openWrapped(
  context: TrackContext,
  kind: 'mxf' | 'mov',
): Promise<Pick<Media, 'video' | 'sideTracks'>> {
  const { path, name, warnings } = context;
  const { streams, timecode } = await probeWrapper(path, name, kind);
  const main = streams.find(({ codec }) => MPEG_VIDEO_CODECS.includes(codec));
  if (!main) {
    const other = streams.find(({ type }) => type === 'video');
    throw new ForeignMediaError(
      other ? `${name}: the video is ${other.codec}, not MPEG-1 or MPEG-2` : `${name}: has no video`,
    );
  }
  const carriage = carriageOf(path, main);
  const scan = scanPictures(readChunks(path, carriage, WHOLE_FILE));
  const { video, droppedTicks } = indexVideo(scan, { carriage, containerTimecode: timecode }, context);
  const sideTracks = streams
    .filter(({ type }) => type === 'audio')
    .flatMap((stream) => {
      // MXF tracks all start together; what ffprobe gives there is only its guess at the reordering delay.
      const lateSeconds = kind === 'mov' ? stream.startSeconds - main.startSeconds : 0;
      const track = soundTrack(path, stream, Math.round(lateSeconds * TICKS_PER_SECOND) - droppedTicks);
      if (!track) warnings.push(`${name}: its ${stream.codec} sound is left out, as it is not PCM, Layer II or AC-3`);
      return track ?? [];
    });
  return { video, sideTracks };
}
