import { frameBytes, type FrameFormat, type OutputOptions } from '#support';
import { formatNamed, FORMATS } from './formats/table.js';
import { sizeOf } from './io/parts.js';
import { openSink, type Sink } from './io/sink.js';
import type { Locator } from './io/source.js';
import type { WriteQueue } from './io/write-queue.js';
import type { FramePacker } from './model/baseband.js';

type Frame = Uint8Array | readonly Uint8Array[];

/** Writes baseband in the format that the output's name asks for, or else as Y4M. */
export class BasebandWriter {
  frameCount = 0;
  private readonly packer: FramePacker;
  private readonly sink: Sink;
  private queue: WriteQueue | undefined;

  constructor(
    locator: Locator,
    readonly format: FrameFormat,
    options: OutputOptions = {},
  ) {
    this.packer = formatNamed(locator)?.newPacker?.(format, locator) ?? FORMATS.y4m.newPacker(format);
    this.sink = openSink(locator, options);
    if (this.packer.header) this.sink.write(this.packer.header);
  }

  /** Takes one frame, whole or in parts. It blocks, and Y4M is written straight from the caller's memory. */
  write(frame: Frame): void {
    for (const part of this.pack(frame)) this.sink.write(part);
  }

  /** In place of `write`: a pipe is then written in the background. Call `drain` after the last frame. */
  async enqueue(frame: Frame): Promise<void> {
    this.queue ??= this.sink.newQueue?.();
    if (this.queue) await this.queue.write(this.pack(frame));
    else this.write(frame);
  }

  async drain(): Promise<void> {
    await this.queue?.drain();
  }

  commit(): void {
    this.sink.commit();
  }

  /** Does nothing after `commit`, so it suits a `finally`. */
  discard(): void {
    this.sink.discard();
  }

  private pack(frame: Frame): readonly Uint8Array[] {
    const parts = ArrayBuffer.isView(frame) ? [frame] : frame;
    const neededBytes = frameBytes(this.format);
    if (sizeOf(parts) !== neededBytes) throw new RangeError(`a frame is ${neededBytes} bytes, not ${sizeOf(parts)}`);
    this.frameCount++;
    return this.packer.pack(parts);
  }
}
