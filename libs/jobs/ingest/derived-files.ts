import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import {
  type FrameIndex,
  indexOfMedia,
  openIndexFile,
  openSource,
  readBytes,
  readPesHeader,
  TimecodeMap,
  type TimecodeTrack,
  type VideoMedia,
  writeIndexFile,
} from '#container';
import { labelToFrames, timebaseOf } from '#timecode';
import type { DamageItem, VideoFacts } from './facts.js';
import { readRecords, writeWholeFile } from './record-file.js';

const EXTENSIONS: Record<string, string | undefined> = { proxy: 'm2v', 'proxy-sound': 'mp2' };

/** A sequence header (base64), and the place in coded order from which it is in force. */
type SequenceChange = [coded: number, header: string];

export const isMpeg = ({ codec }: VideoFacts): boolean => codec.startsWith('mpeg');

/** Labels that count on from the first. */
export function plainTimecode(
  video: Pick<VideoFacts, 'startTimecode' | 'frameRate' | 'dropFrame' | 'frames'>,
): TimecodeTrack {
  const label = labelToFrames(video.startTimecode, timebaseOf(video.frameRate, video.dropFrame));
  return { source: 'given', dropFrame: video.dropFrame, runs: [{ label, start: 0, length: video.frames }] };
}

/** What ingest makes of an asset: where each file is, and how it is written and read. */
export class DerivedFiles {
  readonly thumbnail: string;
  private index: FrameIndex | undefined;

  /** `name` is what messages call the asset. */
  constructor(
    readonly folder: string,
    private readonly name: string,
  ) {
    this.thumbnail = join(folder, 'thumbnail.jpg');
  }

  track(name: string): string {
    return join(this.folder, `${name}.${EXTENSIONS[name] ?? 'pes'}`);
  }

  /** It holds where each unit starts, and then where the last ends. */
  trackIndex(name: string): string {
    return join(this.folder, `${name}.index`);
  }

  offsets(track: string, from: number, count: number): { total: number; from: number; offsets: number[] } {
    const { values, total } = readRecords(this.trackIndex(track), from, count + 1);
    return { total: total - 1, from, offsets: values };
  }

  writeFrames(media: VideoMedia): void {
    const { frames, sequences } = media.video;
    writeIndexFile(join(this.folder, 'frames.index'), indexOfMedia(media), { durable: true });
    const changes = frames.filter(({ sequence }, n) => sequence !== frames[n - 1]?.sequence);
    const encoded = (sequence: number): string => Buffer.from(sequences[sequence].header).toString('base64');
    this.writeJson(
      'sequences',
      changes.map(({ coded, sequence }): SequenceChange => [coded, encoded(sequence)]),
    );
  }

  /** For MPEG video. */
  get frames(): FrameIndex {
    this.index ??= openIndexFile(join(this.folder, 'frames.index'), this.name);
    return this.index;
  }

  timecode(video: VideoFacts): TimecodeMap {
    return new TimecodeMap(
      this.name,
      isMpeg(video) ? this.frames.summary.timecode : plainTimecode(video),
      video.frameRate,
    );
  }

  /** The one in force at a place in coded order. */
  async sequenceHeader(coded: number): Promise<Uint8Array> {
    const changes = await this.readJson<SequenceChange[]>('sequences');
    return Buffer.from((changes.findLast(([from]) => from <= coded) ?? changes[0])[1], 'base64');
  }

  /** Frames of the video track, by their places in coded order. */
  *codedFrames(first: number, last: number): Generator<Uint8Array> {
    const { offsets } = this.offsets('video', first, last - first + 1);
    const track = openSource(this.track('video'));
    for (let n = 0; n + 1 < offsets.length; n++) {
      const packet = readBytes(track, offsets[n], offsets[n + 1] - offsets[n]);
      yield packet.subarray(readPesHeader(packet, 0).headerBytes);
    }
  }

  writeDamage(items: DamageItem[]): void {
    this.writeJson('damage', items);
  }

  damage(): Promise<DamageItem[]> {
    return this.readJson('damage');
  }

  private writeJson(name: string, value: unknown): void {
    writeWholeFile(join(this.folder, `${name}.json`), Buffer.from(JSON.stringify(value)));
  }

  private async readJson<Value>(name: string): Promise<Value> {
    return JSON.parse(await readFile(join(this.folder, `${name}.json`), 'utf8')) as Value;
  }
}
