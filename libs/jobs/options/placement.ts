// The options of a logo. The barrel leaves them out, so that only the jobs that key one build their schemas.
import * as z from 'zod/mini';
import { option } from './schema.js';
import { choice, converted, wholeNumber } from './values.js';

const MAX_LOGO_LINES = 8192;

const position = converted(
  z.union([z.object({ x: z.int(), y: z.int() }), z.string()]),
  'a sample and a line, such as 592,32',
  'x,y',
  (at) => {
    if (typeof at !== 'string') return at;
    const found = /^\s*(-?\d{1,5})\s*,\s*(-?\d{1,5})\s*$/.exec(at);
    return found ? { x: Number(found[1]), y: Number(found[2]) } : undefined;
  },
);

const share = converted(
  z.union([z.number(), z.string()]),
  'a number above 0 and up to 1, or a percentage',
  'share',
  (given) => {
    const isPercentage = typeof given === 'string' && given.endsWith('%');
    const value = isPercentage ? Number(given.slice(0, -1)) / 100 : Number(given);
    return value > 0 && value <= 1 ? value : undefined;
  },
);

export const IMAGE_ASSET = { field: 'imageId', kinds: ['image'] } as const;

/** How an image goes on the picture. */
export const PLACEMENT = {
  at: option(position, "where the image's top left corner goes, in samples and lines"),
  corner: option(
    choice('corner', ['top-left', 'top-right', 'bottom-left', 'bottom-right']),
    'in place of --at, a corner of the safe area (default: top-right)',
  ),
  opacity: option(share, "from 0 to 1, times the image's own alpha"),
  height: option(wholeNumber(1, MAX_LOGO_LINES), 'scale the image to this many lines', { placeholder: 'lines' }),
  pixels: option(
    choice('kind', ['square', 'samples']),
    'square keeps its shape on screen; samples makes each pixel one sample ' +
      '(default: samples for a PNG with --at and no --height, or else square)',
  ),
  matrix: option(
    choice('matrix', ['bt601', 'bt709']),
    "the video's colours (default: what it states, or else BT.709 for HD and BT.601 for SD)",
  ),
};

export function placementFault({ at, corner }: { at?: unknown; corner?: unknown }): string | undefined {
  return at && corner ? 'a logo takes a position (--at) or a corner (--corner), not both' : undefined;
}
