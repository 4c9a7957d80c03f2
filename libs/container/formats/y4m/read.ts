import { frameBytes, type FrameFormat, InputError } from '#support';
import { type ByteReader, openReader } from '../../io/reader.js';
import type { Locator } from '../../io/source.js';
import { type BasebandSource, eachFrame, endsInsideFrame } from '../../model/baseband.js';
import { checkFrameLine, FRAME_MARKER, MAX_LINE_BYTES, parseY4mHeader, Y4M_MAGIC } from './header.js';

const NEWLINE = 10;

/** Reads Y4M from a file or a pipe. */
export class Y4mReader implements BasebandSource {
  readonly name: string;
  readonly format: FrameFormat;
  readonly frameCount?: number;
  readonly seek?: (frame: number) => void;
  private readonly input: ByteReader;
  private frame = 0;
  private readonly line = Buffer.alloc(MAX_LINE_BYTES);

  constructor(locator: Locator, name?: string) {
    const input = openReader(locator, name);
    this.input = input;
    this.name = input.name;
    try {
      const header = this.readLine(Y4M_MAGIC);
      if (!header) throw new InputError(`${this.name}: is empty`);
      this.format = parseY4mHeader(header, this.name);
      if (!input.seek || input.sizeBytes === undefined) return;
      const offsets = this.frameOffsets(header.length, input.sizeBytes);
      this.frameCount = offsets.count;
      this.seek = (frame) => {
        this.frame = Math.min(frame, offsets.count);
        input.seek?.(offsets.at(this.frame));
      };
      this.seek(0);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get frames(): Iterable<Uint8Array> {
    return eachFrame(this);
  }

  readInto(target: Uint8Array): boolean {
    if (!this.readFrameLine()) return false;
    const size = frameBytes(this.format);
    if (target.length < size) throw new RangeError(`a frame needs ${size} bytes, not ${target.length}`);
    if (this.input.read(target.subarray(0, size)) < size) throw endsInsideFrame(this.name, this.frame);
    this.frame++;
    return true;
  }

  close(): void {
    this.input.close();
  }

  /** Frames are evenly spaced unless their headers carry parameters; then each header has to be read. */
  private frameOffsets(first: number, fileBytes: number): { count: number; at(frame: number): number } {
    const size = frameBytes(this.format);
    const stride = FRAME_MARKER.length + size;
    if ((fileBytes - first) % stride === 0) {
      return { count: (fileBytes - first) / stride, at: (frame) => first + frame * stride };
    }
    const offsets = [first];
    for (this.frame = 0; this.readFrameLine(); this.frame++) {
      const end = this.input.offset + size;
      if (end > fileBytes) throw endsInsideFrame(this.name, this.frame);
      this.input.seek?.(end);
      offsets.push(end);
    }
    return { count: this.frame, at: (frame) => offsets[frame] };
  }

  private readFrameLine(): boolean {
    const line = this.readLine(FRAME_MARKER.trim());
    if (!line) return false;
    if (!line.endsWith('\n') && FRAME_MARKER.startsWith(line.slice(0, FRAME_MARKER.length - 1))) {
      throw endsInsideFrame(this.name, this.frame);
    }
    checkFrameLine(line, this.frame, this.name);
    return true;
  }

  /** Reads to the end of a line, unless it does not start with `word`. */
  private readLine(word: string): string {
    const { line } = this;
    let length = this.input.read(line.subarray(0, word.length + 1));
    if (line.toString('latin1', 0, Math.min(length, word.length)) === word) {
      while (
        line[length - 1] !== NEWLINE &&
        length < line.length &&
        this.input.read(line.subarray(length, length + 1))
      ) {
        length++;
      }
    }
    return line.toString('latin1', 0, length);
  }
}
