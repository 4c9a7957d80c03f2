// Still pictures, brought to the programme's frame.
import type { Sharp } from 'sharp';
import { openBaseband } from '#container';
import { describeError, frameBytes, type FrameFormat, InputError } from '#support';
import { Converter, fitPicture } from '#picture';
import type { MixKernel } from '#picture';

const FIRST_HD_HEIGHT = 700;
/** The weights of red and blue in luma: ITU-R BT.601 and BT.709. */
const LUMA_WEIGHTS = { sd: [0.299, 0.114], hd: [0.2126, 0.0722] };
const SQUARE = { numerator: 1, denominator: 1 };
/** A still has no rate of its own; a programme of stills alone is given this one. */
const STILL_RATE = { numerator: 25, denominator: 1 };

export interface Still {
  samples: Uint8Array;
  /** A value for each luma sample; absent for an opaque picture. */
  alpha?: Uint8Array;
}

async function load(path: string): Promise<Sharp> {
  return (await import('sharp')).default(path).autoOrient();
}

/** The first frame of a picture that only ffmpeg reads, such as BMP or DPX. */
async function readForeign(path: string, name: string): Promise<{ format: FrameFormat; samples: Uint8Array }> {
  const source = await openBaseband(path, { name });
  try {
    const samples = new Uint8Array(frameBytes(source.format));
    await source.readInto(samples);
    return { format: source.format, samples };
  } finally {
    source.close();
  }
}

async function describe(path: string): Promise<{ format: FrameFormat; hasAlpha: boolean } | undefined> {
  const metadata = await (await load(path)).metadata().catch(() => undefined);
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

function toComponents(rgba: Uint8Array, { width, height }: FrameFormat): Required<Still> {
  const count = width * height;
  const [red, blue] = LUMA_WEIGHTS[height >= FIRST_HD_HEIGHT ? 'hd' : 'sd'];
  const [samples, alpha] = [new Uint8Array(3 * count), new Uint8Array(count)];
  for (let n = 0; n < count; n++) {
    const luma = red * rgba[4 * n] + (1 - red - blue) * rgba[4 * n + 1] + blue * rgba[4 * n + 2];
    samples[n] = 16.5 + (219 * luma) / 255;
    samples[count + n] = 128.5 + (112 * (rgba[4 * n + 2] - luma)) / (1 - blue) / 255;
    samples[2 * count + n] = 128.5 + (112 * (rgba[4 * n] - luma)) / (1 - red) / 255;
    alpha[n] = rgba[4 * n + 3];
  }
  return { samples, alpha };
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
  const { left, top, width, height } = fitPicture(
    format.width === to.width && format.height === to.height ? to : format,
    to,
  );
  const fitted = (await load(path)).toColourspace('srgb').ensureAlpha().resize(width, height, { fit: 'fill' });
  const barred = fitted.extend({ left, right: left, top, bottom: top, background: { r: 0, g: 0, b: 0, alpha: 0 } });
  const rgba = await barred
    .raw({ depth: 'uchar' })
    .toBuffer()
    .catch((error: unknown) => {
      throw new InputError(`${name}: the picture cannot be read: ${describeError(error)}`);
    });
  const { samples, alpha } = toComponents(rgba, to);
  const converter = new Converter(kernel, { ...to, chroma: '444', fieldOrder: 'progressive' }, to);
  return { samples: converter.convert(samples).slice(), alpha: hasAlpha ? alpha : undefined };
}
