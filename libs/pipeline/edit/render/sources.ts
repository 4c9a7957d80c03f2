// Gives a segment the frames of its inputs, decoding each once and holding it no longer than it is needed.
import { type CodedFrame, streamCodedFrames } from '#container';
import { type BasebandReader, rangeSequence } from '#pipeline/source';
import { type Raster, VideoDecoder, type VideoFrame, type Workspace } from '#video';
import type { MpegInput } from '../plan/recipe.js';

/** How many more times each frame will be asked for. */
export class Uses {
  private readonly counts = new Map<number, number>();

  add(frame: number): void {
    this.counts.set(frame, (this.counts.get(frame) ?? 0) + 1);
  }

  has(frame: number): boolean {
    return this.counts.has(frame);
  }

  get isSpent(): boolean {
    return this.counts.size === 0;
  }

  /** In rising order. */
  frames(): number[] {
    return [...this.counts.keys()].sort((a, b) => a - b);
  }

  /** Says whether that was the last use. */
  spend(frame: number): boolean {
    const left = (this.counts.get(frame) ?? 0) - 1;
    if (left > 0) this.counts.set(frame, left);
    else this.counts.delete(frame);
    return left <= 0;
  }
}

export class MpegSource {
  private readonly decoder: VideoDecoder;
  private readonly coded: Iterator<CodedFrame>;
  private readonly held = new Map<number, VideoFrame>();
  private next = 0;

  constructor(
    private readonly input: MpegInput,
    private readonly uses: Uses,
    workspaceOf: (raster: Raster) => Workspace,
  ) {
    const sequence = rangeSequence(input.range);
    this.decoder = new VideoDecoder(sequence, workspaceOf(sequence));
    this.coded = streamCodedFrames(input.range)[Symbol.iterator]();
  }

  /** The caller releases it. */
  take(display: number): VideoFrame {
    while (!this.held.has(display)) this.decodeNext();
    const frame = this.held.get(display) as VideoFrame;
    if (!this.uses.spend(display)) return frame.retain();
    this.held.delete(display);
    return frame;
  }

  close(): void {
    for (const frame of this.held.values()) frame.release();
    this.decoder.close();
    this.coded.return?.();
  }

  private decodeNext(): void {
    const { done, value } = this.coded.next();
    if (done) throw new Error(`${this.input.range.path}: a planned frame lies outside its range`);
    const display = this.input.displays[this.next++];
    if (display < 0) return;
    const frame = this.decoder.decode(value);
    if (this.uses.has(display)) this.held.set(display, frame);
    else frame.release();
  }
}

export class BasebandSource {
  private readonly held = new Map<number, Uint8Array>();
  private readonly unread: number[];

  constructor(
    private readonly reader: BasebandReader,
    private readonly uses: Uses,
  ) {
    this.unread = uses.frames();
  }

  async take(frame: number): Promise<Uint8Array> {
    while (this.unread[0] <= frame) {
      this.held.set(this.unread[0], await this.reader.read(this.unread.shift() as number));
    }
    const samples = this.held.get(frame) as Uint8Array;
    if (this.uses.spend(frame)) this.held.delete(frame);
    return samples;
  }

  close(): void {
    this.reader.release();
  }
}
