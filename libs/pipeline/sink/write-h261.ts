import { formatNamed, FORMATS, listExtensions, openSink } from '#container';
import {
  encodeH261,
  H261_SIZES,
  h261Format,
  type H261Size,
  h261SizeOf,
  type H261Summary,
  MAX_H261_PICTURE_RATE,
} from '#h261';
import { convertFrames, RetimedFrames } from '#picture';
import { pacedProgress, type Report } from '#pipeline/job';
import { type ByteSink, type FrameSource, type GappedSource, type OutputOptions, rational, UsageError } from '#support';

export interface H261Options extends OutputOptions {
  /** Bits a second; 64000 by default. */
  bitrate?: number;
  /** By default QCIF for pictures no larger than that, else CIF. */
  size?: H261Size;
  /** Called once a picture with the share done, which stays 0 for a source of unknown length. */
  progress?(share: number): void;
}

const DEFAULT_BIT_RATE = 64_000;

/** Writes a file that appears only if `write` succeeds. */
export async function writeH261File(
  output: string,
  options: OutputOptions,
  write: (sink: ByteSink) => Promise<H261Summary>,
): Promise<H261Summary> {
  const file = openSink(output, options);
  try {
    const summary = await write(file);
    file.commit();
    return summary;
  } finally {
    file.discard();
  }
}

/** Refuses an output that is named for another format. */
export function checkH261Output(output: string): void {
  if (formatNamed(output) !== FORMATS.h261) {
    throw new UsageError(`${output}: the output is H.261, so its name must end in ${listExtensions([FORMATS.h261])}`);
  }
}

/** Keeps every second or third frame, and so on, of a source that is too fast, and scales one of another size. */
function fitToH261(source: GappedSource, wanted: H261Size | undefined): FrameSource {
  const { width, height, frameRate } = source.format;
  const size = wanted ?? (width <= H261_SIZES.qcif.width && height <= H261_SIZES.qcif.height ? 'qcif' : 'cif');
  const step = Math.ceil(frameRate.numerator / frameRate.denominator / MAX_H261_PICTURE_RATE);
  const slowed =
    step > 1 ? new RetimedFrames(source, rational(frameRate.numerator, frameRate.denominator * step)) : source;
  return h261SizeOf(source.format) === size ? slowed : convertFrames(slowed, h261Format(size, slowed.format.frameRate));
}

/** Codes any frames as an H.261 file at a constant bit rate. */
export async function writeH261(source: GappedSource, output: string, options: H261Options = {}): Promise<H261Summary> {
  const fitted = fitToH261(source, options.size);
  const report = pacedProgress(options.progress);
  const progress = (frames: number): Promise<void> => report(frames / (fitted.frameCount ?? Infinity));
  return writeH261File(output, options, (sink) =>
    encodeH261(fitted, sink, { bitRate: options.bitrate ?? DEFAULT_BIT_RATE, progress }),
  );
}

export type H261Figures = Omit<H261Summary, 'warnings'>;

export interface H261Report extends Report, H261Figures {}
