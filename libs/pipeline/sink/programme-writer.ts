import {
  FORMATS,
  type FrameWriter,
  type Locator,
  type MultiplexOptions,
  newMultiplexer,
  openSink,
  type ProgrammeFormat,
  programmeFormat,
  type ProgrammeKind,
  type Sink,
} from '#container';
import { type ByteSink, InputError, type OutputOptions } from '#support';

/** Somewhere other than a file to send a programme. */
export interface ProgrammeSink extends ByteSink {
  kind: ProgrammeKind;
}

export type ProgrammeOptions = OutputOptions & Omit<MultiplexOptions, 'name'>;

export interface ProgrammeSummary {
  frames: number;
  sizeBytes: number;
  warnings: string[];
}

/** The format that an output asks for. */
export function outputFormat(output: Locator | ProgrammeSink): ProgrammeFormat {
  return typeof output === 'string' ? programmeFormat(output) : FORMATS[output.kind];
}

/** Writes a job's video, unaltered, with its side tracks. A file appears only once `finish` has returned. */
export class ProgrammeWriter {
  private readonly name: string;
  private readonly sink: Sink | undefined;
  private readonly multiplexer: FrameWriter;
  private frames = 0;
  private sizeBytes = 0;

  constructor(output: Locator | ProgrammeSink, options: ProgrammeOptions = {}) {
    const isLocator = typeof output === 'string';
    const write = (bytes: Uint8Array): void => {
      (isLocator ? this.sink : output)?.write(bytes);
      this.sizeBytes += bytes.length;
    };
    this.name = isLocator ? output : 'the output';
    // First, so that wrong options are refused before a file is made.
    this.multiplexer = newMultiplexer(outputFormat(output), { write }, { ...options, name: this.name });
    this.sink = isLocator ? openSink(output, options) : undefined;
  }

  /** Takes the next frame in coded order, whole, with its stuffing and any sequence_end_code. It is copied at once. */
  writeFrame(frame: Uint8Array): void {
    this.multiplexer.writeFrame(frame);
    this.frames++;
  }

  finish(): ProgrammeSummary {
    const { frames } = this;
    if (frames === 0) throw new InputError(`${this.name}: there are no pictures to write`);
    const warnings = this.multiplexer.finish();
    this.sink?.commit();
    return { frames, sizeBytes: this.sizeBytes, warnings };
  }

  /** Does nothing after `finish`, so it suits a `finally`. */
  discard(): void {
    this.sink?.discard();
  }
}
