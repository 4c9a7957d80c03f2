// A file with one signed byte for each bit of a stream.
import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type ByteSource, readBytes } from '#container';
import { decideBits, findPhase, type Phase, type SoftBytes } from '#damage';
import { InputError } from '#support';

const CHUNK_BYTES = 1 << 17;
/** The noise is measured over at least this much of the stream. */
const LEAST_MEASURED_BYTES = 4096;

export class SoftFile {
  /** Of the stream that it stands for. */
  readonly sizeBytes: number;
  private readonly phase: Phase;
  private folder: string | undefined;

  constructor(private readonly source: ByteSource) {
    const phase = findPhase(this.values(0, 8 * CHUNK_BYTES));
    if (!phase) {
      throw new InputError(
        `${source.name}: no start codes were found in it as soft input, which is one signed byte for each bit`,
      );
    }
    this.phase = phase;
    this.sizeBytes = Math.floor((source.sizeBytes - phase.firstBit) / 8);
  }

  /** Some of the stream's bytes, with their doubtful bits. */
  read(offset: number, length: number): SoftBytes {
    const soft = this.values(this.phase.firstBit + 8 * offset, 8 * Math.max(length, LEAST_MEASURED_BYTES));
    const { bytes, rivals } = decideBits(soft, this.phase.isInverted);
    return { bytes: bytes.subarray(0, length), rivals: rivals.filter(({ bit }) => bit < 8 * length) };
  }

  *chunks(): Generator<SoftBytes> {
    for (let offset = 0; offset < this.sizeBytes; offset += CHUNK_BYTES) yield this.read(offset, CHUNK_BYTES);
  }

  /** Writes the hard decisions to a temporary file, which lasts until `close`, and gives its path. */
  hardCopy(): string {
    this.folder = mkdtempSync(join(tmpdir(), 'molecast-soft-'));
    process.once('exit', this.close);
    const path = join(this.folder, 'hard');
    try {
      for (const { bytes } of this.chunks()) appendFileSync(path, bytes);
    } catch (error) {
      this.close();
      throw error;
    }
    return path;
  }

  readonly close = (): void => {
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
    process.off('exit', this.close);
  };

  private values(offset: number, length: number): Int8Array {
    const bytes = readBytes(this.source, offset, length);
    return new Int8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  }
}
