// Still pictures, brought to the programme's frame.
import { assumedMatrix, Converter, fitPicture, type MixKernel, openImage, planesFromRgba, toRgba } from '#picture';
import { describeError, frameBytes, type FrameFormat, InputError } from '#support';
import { withSource } from './source.js';

const SQUARE = { numerator: 1, denominator: 1 };
/** A still has no rate of its own; a programme of stills alone is given this one. */
const STILL_RATE = { numerator: 25, denominator: 1 };

export interface Still {
  samples: Uint8Array;
  /** A value for each luma sample; absent for an opaque picture. */
  alpha?: Uint8Array;
}

/** The first frame of a picture that only ffmpeg reads, such as BMP or DPX. */
function readForeign(path: string, name: string): Promise<{ format: FrameFormat; samples: Uint8Array }> {
  return withSource(path, { name }, async (source) => {
    const { format, readInto } = await source.pictures({ keepDepth: true });
    const samples = new Uint8Array(frameBytes(format));
    await readInto(samples);
    return { format, samples };
  });
}

async function describe(path: string): Promise<{ format: FrameFormat; hasAlpha: boolean } | undefined> {
  const metadata = await openImage(path)
    .autoOrient()
    .metadata()
    .catch(() => undefined);
  const common = {
    chroma: '444',
    bitDepth: 8,
    frameRate: STILL_RATE,
    fieldOrder: 'progressive',
    sampleAspect: SQUARE,
  } as const;
  return metadata && { format: { ...common, ...metadata.autoOrient }, hasAlpha: metadata.hasAlpha };
}

export async function stillFormat(path: string, name: string): Promise<FrameFormat> {
  return ((await describe(path)) ?? (await readForeign(path, name))).format;
}

/**
 * A picture of the programme's own size fills the frame, sample for sample; any other keeps its shape. Bars are
 * transparent.
 */
export async function readStill(path: string, name: string, to: FrameFormat, kernel: MixKernel): Promise<Still> {
  const described = await describe(path);
  if (!described) {
    const { format, samples } = await readForeign(path, name);
    return { samples: new Converter(kernel, format, to).convert(samples).slice() };
  }
  const { format, hasAlpha } = described;
  const isOwnSize = format.width === to.width && format.height === to.height;
  const { left, top, width, height } = fitPicture(isOwnSize ? to : format, to);
  const fitted = openImage(path).autoOrient().resize(width, height, { fit: 'fill' });
  const barred = fitted.extend({ left, right: left, top, bottom: top, background: { r: 0, g: 0, b: 0, alpha: 0 } });
  const rgba = await toRgba(barred).catch((error: unknown) => {
    throw new InputError(`${name}: the picture cannot be read: ${describeError(error)}`);
  });
  const { samples, alpha } = planesFromRgba(rgba, assumedMatrix(to.height));
  const converter = new Converter(kernel, { ...to, chroma: '444', fieldOrder: 'progressive' }, to);
  return { samples: converter.convert(samples).slice(), alpha: hasAlpha ? alpha : undefined };
}
