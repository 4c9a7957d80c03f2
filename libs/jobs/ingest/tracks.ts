// The paper's format converter (5.2): each track apart, an access unit to a PES packet, with an index.
import {
  FIRST_AUDIO_STREAM,
  FIRST_VIDEO_STREAM,
  MAX_PES_LENGTH,
  type PesFields,
  pesHeader,
  PRIVATE_STREAM_1,
  type SideTrack,
  type SideUnit,
  type VideoMedia,
} from '#container';
import { codedInputs } from '#pipeline/source';
import { TICKS_PER_SECOND } from '#support';
import type { DerivedFiles } from './derived-files.js';
import type { TrackFacts } from './facts.js';
import { BufferedFile, RecordWriter } from './record-file.js';

/** The PTS of the first displayed frame in every track. Sound may start before it. */
const START_TICKS = 10 * TICKS_PER_SECOND;
const MOST_PCM_BYTES = MAX_PES_LENGTH - 32;
const PCM_SAMPLE_BYTES = 3;

/** Writes a file of units, and its index. */
export class TrackWriter {
  units = 0;
  private readonly file: BufferedFile;
  private readonly index: RecordWriter;

  constructor(
    files: DerivedFiles,
    private readonly name: string,
  ) {
    this.file = new BufferedFile(files.track(name));
    this.index = new RecordWriter(files.trackIndex(name), 1);
  }

  /** Gives where the unit starts. */
  add(data: Uint8Array, pes?: Omit<PesFields, 'aligned'>): number {
    const offset = this.file.sizeBytes;
    this.index.add(offset);
    if (pes) this.file.write(pesHeader({ ...pes, aligned: true }, data.length));
    this.file.write(data);
    this.units++;
    return offset;
  }

  commit(kind: TrackFacts['kind'], codec: string, language?: string): TrackFacts {
    const { file, index, name, units } = this;
    index.add(file.sizeBytes);
    file.commit();
    index.commit();
    return { name, kind, codec, language: language ?? null, units, sizeBytes: file.sizeBytes };
  }
}

export function storeVideo(files: DerivedFiles, media: VideoMedia, progress: (share: number) => void): TrackFacts {
  const { video } = media;
  const writer = new TrackWriter(files, 'video');
  const shift = START_TICKS - video.displayed[0].pts;
  for (const { data } of codedInputs(video)) {
    const { pts, dts } = video.frames[writer.units];
    writer.add(data, { streamId: FIRST_VIDEO_STREAM, pts: Math.round(pts + shift), dts: Math.round(dts + shift) });
    progress(writer.units / video.frames.length);
  }
  files.writeFrames(media);
  return writer.commit('video', `mpeg${video.format.mpeg}`);
}

/** A run of PCM in pieces that a PES packet can hold. */
function* pieces(
  { timeTicks, durationTicks, data }: SideUnit,
  channels: number,
): Generator<Pick<SideUnit, 'timeTicks' | 'data'>> {
  const step = MOST_PCM_BYTES - (MOST_PCM_BYTES % (channels * PCM_SAMPLE_BYTES));
  for (let at = 0; at < data.length; at += step) {
    yield { timeTicks: timeTicks + (durationTicks * at) / data.length, data: data.subarray(at, at + step) };
  }
}

/** Gives also when the sound ends. `poll` throws to stop it. */
export function storeSound(
  files: DerivedFiles,
  name: string,
  track: SideTrack,
  poll: () => void,
): TrackFacts & { endTicks: number } {
  const writer = new TrackWriter(files, name);
  let endTicks = 0;
  for (const unit of track.units(-START_TICKS / 2)) {
    const streamId = track.kind === 'layer2' ? FIRST_AUDIO_STREAM : (unit.streamId ?? PRIVATE_STREAM_1);
    for (const { timeTicks, data } of track.kind === 'pcm' ? pieces(unit, track.audio?.channels ?? 1) : [unit]) {
      writer.add(data, { streamId, pts: Math.round(START_TICKS + timeTicks) });
    }
    endTicks = unit.timeTicks + unit.durationTicks;
    poll();
  }
  return { ...writer.commit('audio', track.kind === 'audio' ? 'other' : track.kind, track.language), endTicks };
}
