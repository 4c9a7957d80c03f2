import { frameBytes, type FrameFormat, OutputFile, type OutputOptions, UsageError } from '#support';
import { isV210Path, V210Codec } from './v210.js';
import { FRAME_MARKER, y4mHeader } from './y4m-header.js';

/** Writes v210 to a `.v210` path, and Y4M to any other or to a pipe (`-`). Writes block, which gives back-pressure. */
export class BasebandWriter {
  frameCount = 0;
  private readonly file: OutputFile;
  private readonly codec: V210Codec | undefined;
  private readonly marker = Buffer.from(FRAME_MARKER);

  constructor(
    path: string,
    readonly format: FrameFormat,
    options: OutputOptions = {},
  ) {
    if (isV210Path(path)) {
      if (format.chroma !== '422' || format.bitDepth !== 10) {
        throw new UsageError(`${path}: v210 holds only 10-bit 4:2:2; use .y4m for this`);
      }
      this.codec = new V210Codec(format);
    }
    this.file = new OutputFile(path, options);
    if (!this.codec) this.file.write(Buffer.from(y4mHeader(format)));
  }

  get sizeBytes(): number {
    return this.file.sizeBytes;
  }

  /** Takes one frame, whole or in parts. Y4M is written straight from the caller's memory. */
  write(frame: Uint8Array | readonly Uint8Array[]): void {
    const parts = ArrayBuffer.isView(frame) ? [frame] : frame;
    const sizeBytes = parts.reduce((sum, part) => sum + part.length, 0);
    if (sizeBytes !== frameBytes(this.format))
      throw new RangeError(`a frame is ${frameBytes(this.format)} bytes, not ${sizeBytes}`);
    for (const part of this.codec ? [this.codec.pack(parts)] : [this.marker, ...parts]) this.file.write(part);
    this.frameCount++;
  }

  commit(): void {
    this.file.commit();
  }

  /** Does nothing after `commit`, so it suits a `finally`. */
  discard(): void {
    this.file.discard();
  }
}
