// A file with one signed byte for each bit of a stream.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bytesAt, inputSize } from '#container';
import { decideBits, findPhase, type Phase, type SoftBytes } from '#damage';
import { InputError, OutputFile } from '#support';

const CHUNK_BYTES = 1 << 17;
/** The noise is measured over at least this much of the stream. */
const LEAST_MEASURED_BYTES = 4096;

export class SoftFile {
  /** Of the stream that it stands for. */
  readonly sizeBytes: number;
  private readonly phase: Phase;

  constructor(
    private readonly path: string,
    name = path,
  ) {
    const softBytes = inputSize(path, name);
    const phase = findPhase(this.values(0, 8 * CHUNK_BYTES));
    if (!phase)
      throw new InputError(
        `${name}: no start codes were found in it as soft input, which is one signed byte for each bit`,
      );
    this.phase = phase;
    this.sizeBytes = Math.floor((softBytes - phase.firstBit) / 8);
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

  /** Gives `work` a temporary file of the hard decisions. */
  async withHardCopy<Result>(work: (path: string) => Promise<Result>): Promise<Result> {
    const folder = mkdtempSync(join(tmpdir(), 'molecast-soft-'));
    const remove = (): void => rmSync(folder, { recursive: true, force: true });
    process.once('exit', remove);
    const copy = new OutputFile(join(folder, 'hard'));
    try {
      for (const { bytes } of this.chunks()) copy.write(bytes);
      copy.commit();
      return await work(copy.path);
    } finally {
      copy.discard();
      remove();
      process.off('exit', remove);
    }
  }

  private values(offset: number, length: number): Int8Array {
    const bytes = bytesAt(this.path, offset, length);
    return new Int8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  }
}
