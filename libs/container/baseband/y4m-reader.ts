import { closeSync, fstatSync } from 'node:fs';
import { frameBytes, type FrameFormat, InputError } from '#support';
import { openInput } from '../input-file.js';
import { type BasebandSource, eachFrame, readFully } from './source.js';
import {
  checkFrameLine,
  endsInsideFrame,
  FRAME_MARKER,
  MAX_LINE_BYTES,
  parseY4mHeader,
  Y4M_MAGIC,
} from './y4m-header.js';

const STDIN = 0;
const NEWLINE = 10;

/**
 * Reads Y4M from a file or a pipe (`-`). It never reads ahead, so a frame goes from the system to its caller in one
 * copy.
 */
export class Y4mReader implements BasebandSource {
  readonly format: FrameFormat;
  readonly frameCount?: number;
  readonly seek?: (frame: number) => void;
  private descriptor: number | undefined;
  /** Null for a pipe. */
  private offset: number | null = null;
  private frame = 0;
  private readonly line = Buffer.alloc(MAX_LINE_BYTES);

  constructor(
    path: string,
    readonly name = path === '-' ? 'standard input' : path,
  ) {
    this.descriptor = path === '-' ? STDIN : openInput(path);
    try {
      const stats = fstatSync(this.descriptor);
      if (path !== '-' && stats.isFile()) this.offset = 0;
      const header = this.readLine(Y4M_MAGIC);
      if (!header) throw new InputError(`${name}: is empty`);
      this.format = parseY4mHeader(header, name);
      if (this.offset === null) return;
      const offsets = this.frameOffsets(header.length, stats.size);
      this.frameCount = offsets.count;
      this.seek = (frame) => {
        this.frame = Math.min(frame, offsets.count);
        this.offset = offsets.at(this.frame);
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
    if (this.read(target.subarray(0, size)) < size) throw endsInsideFrame(this.name, this.frame);
    this.frame++;
    return true;
  }

  close(): void {
    if (this.descriptor !== undefined && this.descriptor !== STDIN) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  /** Frames are evenly spaced unless their headers carry parameters; then each header has to be read. */
  private frameOffsets(first: number, fileBytes: number): { count: number; at(frame: number): number } {
    const size = frameBytes(this.format);
    const stride = FRAME_MARKER.length + size;
    if ((fileBytes - first) % stride === 0)
      return { count: (fileBytes - first) / stride, at: (frame) => first + frame * stride };
    const offsets = [first];
    for (this.frame = 0; this.readFrameLine(); this.frame++) {
      this.offset = (this.offset ?? 0) + size;
      if (this.offset > fileBytes) throw endsInsideFrame(this.name, this.frame);
      offsets.push(this.offset);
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
    let length = this.read(line.subarray(0, word.length + 1));
    if (line.toString('latin1', 0, Math.min(length, word.length)) === word) {
      while (line[length - 1] !== NEWLINE && length < line.length && this.read(line.subarray(length, length + 1)))
        length++;
    }
    return line.toString('latin1', 0, length);
  }

  private read(target: Uint8Array): number {
    if (this.descriptor === undefined) throw new Error(`${this.name}: read after it was closed`);
    const count = readFully(this.descriptor, target, this.offset);
    if (this.offset !== null) this.offset += count;
    return count;
  }
}
