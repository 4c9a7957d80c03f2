// Films a scenery: its drawings slide past at their own speeds, and the lake mirrors them.
import sharp from 'sharp';
import { frameBytes, type FrameFormat } from '#support';
import { CANVAS, type Scenery, type Drawing } from './artwork.js';

export const FORMAT: FrameFormat = {
  width: 720,
  height: CANVAS.height,
  chroma: '420',
  bitDepth: 8,
  fieldOrder: 'progressive',
  frameRate: { numerator: 25, denominator: 1 },
  sampleAspect: { numerator: 64, denominator: 45 },
};
const { width: WIDTH, height: HEIGHT } = FORMAT;
const SHORE = CANVAS.shore;
const RGBA = 4;

interface Layer {
  pixels: Uint8Array;
  width: number;
  speed: number;
  /** The lines that have anything on them. */
  lines: number[];
}

async function rasterise({ draw, speed }: Drawing, frames: number): Promise<Layer> {
  const width = WIDTH + speed * frames;
  const drawnWidth = (width * CANVAS.width) / WIDTH;
  const size = `width="${width}" height="${SHORE}" viewBox="0 0 ${drawnWidth} ${SHORE}" preserveAspectRatio="none"`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" ${size}>${draw(drawnWidth)}</svg>`;
  const pixels = await sharp(Buffer.from(svg)).ensureAlpha().raw().toBuffer();
  const blank = Buffer.alloc(RGBA * width);
  const lines = [...Array(SHORE).keys()].filter((y) => blank.compare(pixels, y * blank.length, (y + 1) * blank.length));
  return { pixels, width, speed, lines };
}

function paint(picture: Uint8Array, { pixels, width, speed, lines }: Layer, frame: number): void {
  for (const y of lines) {
    let from = RGBA * (y * width + speed * frame);
    for (let to = RGBA * y * WIDTH, end = to + RGBA * WIDTH; to < end; to += RGBA, from += RGBA) {
      const alpha = pixels[from + 3];
      if (!alpha) continue;
      for (let c = 0; c < 3; c++) {
        picture[to + c] += ((pixels[from + c] - picture[to + c]) * (alpha + (alpha >> 7))) >> 8;
      }
    }
  }
}

/** Ripples grow towards the camera, where less of the sky is mirrored. */
function reflect(picture: Uint8Array, water: Scenery['water'], frame: number): void {
  for (let y = SHORE; y < HEIGHT; y++) {
    const nearness = (y - SHORE) / (HEIGHT - SHORE);
    const phase = 60 * Math.sqrt(nearness) - frame / 5;
    const sway = (1 + 7 * nearness) * Math.sin(phase);
    const shine = Math.round(215 - 90 * nearness);
    for (let x = 0; x < WIDTH; x++) {
      const swell = (1 + 5 * nearness) * Math.sin(1.7 * phase + (x + 4 * frame) / (25 + 50 * nearness));
      const line = Math.min(SHORE - 1, (SHORE - 1.5 * (y - SHORE) + swell) | 0);
      const from = RGBA * (line * WIDTH + Math.max(0, Math.min(WIDTH - 1, (x + sway) | 0)));
      const to = RGBA * (y * WIDTH + x);
      for (let c = 0; c < 3; c++) picture[to + c] = water[c] + (((picture[from + c] - water[c]) * shine) >> 8);
    }
  }
}

/** To studio-range BT.601, with weights in 256ths. */
function toPlanes(picture: Uint8Array, planes: Uint8Array): void {
  const lumaBytes = WIDTH * HEIGHT;
  for (let at = 0; at < lumaBytes; at++) {
    planes[at] =
      16 + ((66 * picture[RGBA * at] + 129 * picture[RGBA * at + 1] + 25 * picture[RGBA * at + 2] + 128) >> 8);
  }
  const withBelow = (at: number): number => picture[at] + picture[at + RGBA * WIDTH];
  for (let y = 0, to = lumaBytes; y < HEIGHT; y += 2) {
    for (let at = RGBA * y * WIDTH, end = at + RGBA * WIDTH; at < end; at += 2 * RGBA, to++) {
      const red = withBelow(at);
      const green = withBelow(at + 1);
      const blue = withBelow(at + 2);
      planes[to] = 128 + ((112 * blue - 38 * red - 74 * green + 256) >> 9);
      planes[to + lumaBytes / 4] = 128 + ((112 * red - 94 * green - 18 * blue + 256) >> 9);
    }
  }
}

/** Frames in `FORMAT`, each valid until the next is asked for. */
export async function* film({ drawings, water }: Scenery, frames: number): AsyncGenerator<Uint8Array> {
  const layers = await Promise.all(drawings.map((drawing) => rasterise(drawing, frames)));
  const picture = new Uint8Array(RGBA * WIDTH * HEIGHT);
  const planes = new Uint8Array(frameBytes(FORMAT));
  for (let frame = 0; frame < frames; frame++) {
    for (const layer of layers) paint(picture, layer, frame);
    reflect(picture, water, frame);
    toPlanes(picture, planes);
    yield planes;
  }
}
