import { z } from 'zod';
import { count, frameNumber, queryInteger, timecode } from '../http/schemas.js';

export const FrameQuery = z.strictObject({ timecode: timecode.optional(), frame: frameNumber.optional() });
export const PictureQuery = FrameQuery.extend({
  width: queryInteger(16, 1920)
    .optional()
    .describe('Scale to this width at the display aspect ratio; else one pixel a sample.'),
});
export const IndexEntry = z.object({
  frame: count,
  timecode,
  type: z.enum(['I', 'P', 'B']),
  offset: count.describe("Of the frame's first byte in the original, headers included."),
  packetOffset: count.describe('Of the transport or PES packet that holds that byte.'),
  sizeBytes: count,
  pts: z.int().describe("In 90 kHz ticks on the original's clock, with wraps undone and jumps closed up."),
  dts: z.int(),
  bufferBits: z.int().describe("The decoder buffer's fullness just before the frame leaves it."),
  coded: count.describe('Its place in coded order.'),
  decodeFrom: count.describe('The I frame from which decoding gives this one exactly.'),
  fields: count.describe('How many field periods it is shown for.'),
  damaged: z.boolean().describe('Whether packets of it were lost or flagged.'),
  trackOffset: count.describe("Of its packet in the video track's PES file."),
});
export type IndexEntry = z.infer<typeof IndexEntry>;

export const OffsetsQuery = z.strictObject({
  from: frameNumber.default(0),
  count: queryInteger(1, 100_000).default(100_000),
});
export const Offsets = z.object({
  total: count.describe('Units in the whole file.'),
  from: count,
  offsets: z.array(count).describe('Unit `from + n` is the bytes from offsets[n] up to offsets[n + 1].'),
});
export type Offsets = z.infer<typeof Offsets>;

export const Damage = z.object({
  items: z
    .array(z.object({ frame: count, timecode, macroblocks: count, cause: z.string() }))
    .describe('The first 10,000.'),
  total: count,
});
export type Damage = z.infer<typeof Damage>;

export const PlayoutQuery = z.strictObject({
  from: timecode.optional(),
  to: timecode.optional(),
  start: timecode
    .optional()
    .describe("The first frame's timecode, and its presentation time since 00:00:00:00. Default: `from`."),
  paced: z.stringbool().default(false).describe('Send in real time.'),
});
