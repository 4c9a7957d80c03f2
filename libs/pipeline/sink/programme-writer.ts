import { extname } from 'node:path';
import { Multiplexer, type MultiplexOptions, type OutputKind } from '#container';
import { InputError, OutputFile, type OutputOptions, UsageError } from '#support';

/** Somewhere other than a file to send a programme. The bytes are valid only during the call. */
export interface ProgrammeSink {
  kind: OutputKind;
  write(bytes: Uint8Array): void;
}

export type ProgrammeOptions = OutputOptions & Omit<MultiplexOptions, 'name'>;

export interface ProgrammeSummary {
  frames: number;
  sizeBytes: number;
  warnings: string[];
}

const KINDS: Record<string, OutputKind | undefined> = {
  '.ts': 'ts',
  '.mpg': 'ps',
  '.mpeg': 'ps',
  '.m2v': 'es',
  '.m1v': 'es',
  '.mpv': 'es',
  '.pes': 'pes',
};

/** The container that a path's extension asks for. A plan calls this to refuse a wrong one before any work. */
export function programmeKind(path: string): OutputKind {
  const kind = KINDS[extname(path).toLowerCase()];
  if (!kind) throw new UsageError(`${path}: MPEG video is written to .ts, .mpg or .m2v`);
  return kind;
}

/** Writes a job's video, unaltered, with its side tracks. A file appears only once `finish` has returned. */
export class ProgrammeWriter {
  private readonly name: string;
  private readonly file: OutputFile | undefined;
  private readonly multiplexer: Multiplexer;
  private sizeBytes = 0;

  constructor(output: string | ProgrammeSink, options: ProgrammeOptions = {}) {
    const isFile = typeof output === 'string';
    const write = (bytes: Uint8Array): void => {
      (isFile ? this.file : output)?.write(bytes);
      this.sizeBytes += bytes.length;
    };
    this.name = isFile ? output : 'the output';
    this.multiplexer = new Multiplexer(isFile ? programmeKind(output) : output.kind, write, {
      ...options,
      name: this.name,
    });
    this.file = isFile ? new OutputFile(output, options) : undefined;
  }

  /** Takes the next bytes of the video, in coded order and in pieces of any size. They are copied at once. */
  write(video: Uint8Array): void {
    this.multiplexer.write(video);
  }

  /** Takes the next frame in coded order, whole, with its stuffing and any sequence_end_code. It is copied at once. */
  writeFrame(frame: Uint8Array): void {
    this.multiplexer.write(frame);
  }

  finish(): ProgrammeSummary {
    const { multiplexer } = this;
    multiplexer.finish();
    if (multiplexer.frameCount === 0) throw new InputError(`${this.name}: there are no pictures to write`);
    this.file?.commit();
    return { frames: multiplexer.frameCount, sizeBytes: this.sizeBytes, warnings: multiplexer.warnings };
  }

  /** Does nothing after `finish`, so it suits a `finally`. */
  discard(): void {
    this.file?.discard();
  }
}
