import { open, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { readPesHeader, TimecodeMap, type TimecodeTrack, type VideoTrack } from '#container';
import type { DamageItem, VideoFacts } from './facts.js';
import { readRecords, RecordWriter, writeWholeFile } from './record-file.js';

const TYPES = ['I', 'P', 'B'] as const;
const FRAME_FIELDS = 7;
const EXTENSIONS: Record<string, string | undefined> = { 'proxy': 'm2v', 'proxy-sound': 'mp2' };

/** The frame on show at the start of a frame period. */
export interface StoredFrame {
  type: (typeof TYPES)[number];
  offset: number;
  sizeBytes: number;
  trackOffset: number;
  /** Its place in the video track, and that of the I frame from which it can be decoded. */
  coded: number;
  decodeFrom: number;
  /** The sequence header in force at that I frame. */
  sequence: number;
}

/** What ingest makes of an asset: where each file is, and how it is written and read. No read grows with the asset's length. */
export class DerivedFiles {
  readonly thumbnail: string;
  private labels: Promise<TimecodeTrack> | undefined;

  /** `name` is what messages call the asset. */
  constructor(readonly folder: string, private readonly name: string) {
    this.thumbnail = join(folder, 'thumbnail.jpg');
  }

  track(name: string): string {
    return join(this.folder, `${name}.${EXTENSIONS[name] ?? 'pes'}`);
  }

  /** It holds where each unit starts, and then where the last ends. */
  trackIndex(name: string): string {
    return join(this.folder, `${name}.index`);
  }

  async offsets(track: string, from: number, count: number): Promise<{ total: number; from: number; offsets: number[] }> {
    const { values, total } = await readRecords(this.trackIndex(track), from, count + 1);
    return { total: total - 1, from, offsets: values };
  }

  /** `trackOffsets` are those of the video track's packets. */
  writeFrames(video: VideoTrack, trackOffsets: readonly number[]): void {
    const index = new RecordWriter(join(this.folder, 'frames.index'), FRAME_FIELDS);
    for (let period = 0; period < video.length; period++) {
      const { type, offset, sizeBytes, coded, decodeFrom } = video.frameAt(period);
      index.add(TYPES.indexOf(type), offset, sizeBytes, trackOffsets[coded], coded, decodeFrom, video.frames[decodeFrom].sequence);
    }
    index.commit();
    this.writeJson('sequences', video.sequences.map(({ header }) => Buffer.from(header).toString('base64')));
  }

  async frameEntry(period: number): Promise<StoredFrame> {
    const { values } = await readRecords(join(this.folder, 'frames.index'), period, 1);
    const [type, offset, sizeBytes, trackOffset, coded, decodeFrom, sequence] = values;
    return { type: TYPES[type], offset, sizeBytes, trackOffset, coded, decodeFrom, sequence };
  }

  async sequenceHeader({ sequence }: StoredFrame): Promise<Uint8Array> {
    return Buffer.from((await this.readJson<string[]>('sequences'))[sequence], 'base64');
  }

  /** The coded frames that lead to a frame, and then itself. */
  async *codedUpTo({ coded, decodeFrom }: StoredFrame): AsyncGenerator<Uint8Array> {
    const { offsets } = await this.offsets('video', decodeFrom, coded - decodeFrom + 1);
    const file = await open(this.track('video'));
    try {
      for (let n = 0; n + 1 < offsets.length; n++) {
        const packet = Buffer.alloc(offsets[n + 1] - offsets[n]);
        await file.read(packet, 0, packet.length, offsets[n]);
        yield packet.subarray(readPesHeader(packet, 0).headerBytes);
      }
    } finally {
      await file.close();
    }
  }

  writeTimecode(track: TimecodeTrack): void {
    this.writeJson('timecode', track);
  }

  async timecode(video: Pick<VideoFacts, 'frameRate'>): Promise<TimecodeMap> {
    return new TimecodeMap(this.name, await (this.labels ??= this.readJson('timecode')), video.frameRate);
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
