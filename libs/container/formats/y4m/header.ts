// The YUV4MPEG2 stream header.
import { type ChromaFormat, type FieldOrder, type FrameFormat, InputError, rational, type Rational } from '#support';
import { MAX_BASEBAND_SIDE } from '../../model/baseband.js';

export const Y4M_MAGIC = 'YUV4MPEG2';
export const FRAME_MARKER = 'FRAME\n';
/** For a header line, with its comments. */
export const MAX_LINE_BYTES = 4096;

const FIELD_ORDERS: Record<string, FieldOrder> = { t: 'tff', b: 'bff' };
const INTERLACING: Record<FieldOrder, string> = { progressive: 'p', tff: 't', bff: 'b' };

function ratioOf(text: string | undefined): Rational | undefined {
  const match = /^(\d{1,9}):(\d{1,9})$/.exec(text ?? '');
  return match && Number(match[1]) > 0 && Number(match[2]) > 0
    ? rational(Number(match[1]), Number(match[2]))
    : undefined;
}

export function parseY4mHeader(line: string, name: string): FrameFormat {
  const [magic, ...words] = line.trim().split(/ +/);
  if (magic !== Y4M_MAGIC) throw new InputError(`${name}: is not Y4M`);
  const tags = new Map(words.map((word) => [word[0], word.slice(1)]));
  const [width, height] = ['W', 'H'].map((tag) => (/^\d+$/.test(tags.get(tag) ?? '') ? Number(tags.get(tag)) : 0));
  if (!width || !height) throw new InputError(`${name}: the Y4M header gives no picture size`);
  if (width > MAX_BASEBAND_SIDE || height > MAX_BASEBAND_SIDE) {
    throw new InputError(`${name}: the picture is ${width}x${height}, over the limit of ${MAX_BASEBAND_SIDE} a side`);
  }
  const frameRate = ratioOf(tags.get('F'));
  if (!frameRate) throw new InputError(`${name}: the Y4M header gives no frame rate`);
  const colours = /^(420|422|444)(jpeg|mpeg2|paldv|p10)?$/.exec(tags.get('C') ?? '420');
  if (!colours) {
    const given = JSON.stringify(`C${tags.get('C')?.slice(0, 20)}`);
    throw new InputError(
      `${name}: the Y4M format ${given} is not supported; use 4:2:0, 4:2:2 or 4:4:4 of 8 or 10 bits`,
    );
  }
  return {
    width,
    height,
    chroma: colours[1] as ChromaFormat,
    bitDepth: colours[2] === 'p10' ? 10 : 8,
    frameRate,
    fieldOrder: FIELD_ORDERS[tags.get('I')?.[0] ?? ''] ?? 'progressive',
    sampleAspect: ratioOf(tags.get('A')) ?? rational(1, 1),
  };
}

export function y4mHeader(format: FrameFormat): string {
  const { width, height, chroma, bitDepth, frameRate, fieldOrder, sampleAspect } = format;
  const ratio = ({ numerator, denominator }: Rational): string => `${numerator}:${denominator}`;
  const siting = chroma === '420' ? 'mpeg2' : '';
  const colours = chroma + (bitDepth === 10 ? 'p10' : siting);
  const raster = `W${width} H${height} F${ratio(frameRate)} I${INTERLACING[fieldOrder]} A${ratio(sampleAspect)}`;
  return `${Y4M_MAGIC} ${raster} C${colours} XCOLORRANGE=LIMITED\n`;
}

/** Refuses a line that is not a frame's header. */
export function checkFrameLine(line: string, frame: number, name: string): void {
  if (!/^FRAME[ \n]/.test(line)) {
    throw new InputError(`${name}: frame ${frame} does not start with FRAME; the Y4M header's size or format is wrong`);
  }
}
