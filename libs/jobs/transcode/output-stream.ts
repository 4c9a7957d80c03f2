// The transcode's output: passes frames through the decoder's buffer, stuffs them, and counts them for the report.
import { formatBitRate, InputError } from '#support';
import {
  BufferModel,
  type FrameLayout,
  type MacroblockCounts,
  RemovalClock,
  SEQUENCE_END_CODE,
  stampFrame,
} from '#video';
import type { ProgrammeWriter } from '#pipeline/sink';
import type { FrameReport } from '#pipeline/job';
import type { Target } from './target.js';

export class OutputStream {
  /** In display order. */
  readonly pictures: FrameReport[] = [];
  codedBits = 0;
  stuffingBits = 0;
  frameCount = 0;
  private readonly buffer: BufferModel;
  private readonly clock: RemovalClock;

  constructor(
    private readonly writer: ProgrammeWriter,
    target: Target,
    private readonly startFullnessBits: number,
    private readonly total: number,
  ) {
    this.buffer = new BufferModel(target.channel, startFullnessBits);
    this.clock = new RemovalClock(target.sequence.lowDelay);
  }

  /** Takes the next frame in coded order, without stuffing, and changes its vbv_delay. */
  write(frame: Uint8Array, layout: FrameLayout, display: number, counts: MacroblockCounts): void {
    const bufferBits = Math.round(this.buffer.fullnessBits);
    const isLast = ++this.frameCount === this.total;
    // Ending at the level that it started with makes the stream's size its rate times its length.
    const { data, stuffingBytes, underflow } = stampFrame(
      this.buffer,
      this.clock,
      frame,
      layout,
      isLast ? this.startFullnessBits : undefined,
    );
    if (underflow)
      throw new InputError(
        `${formatBitRate(this.buffer.channel.bitRate)} is too low for the pictures near frame ${display}`,
      );
    this.writer.write(data);
    if (stuffingBytes) this.writer.write(new Uint8Array(stuffingBytes));
    if (isLast) this.writer.write(SEQUENCE_END_CODE);
    this.codedBits += 8 * data.length;
    this.stuffingBits += 8 * stuffingBytes;
    this.pictures[display] = { type: layout.type, bits: 8 * (data.length + stuffingBytes), bufferBits, ...counts };
  }
}
