import { z } from 'zod';
import { Fault, id, instant, name, named, paging, timecode } from '../http/schemas.js';

export const EdlQuery = z.strictObject({
  name: name.default('edit.edl'),
  rate: z
    .string()
    .max(16)
    .optional()
    .describe('Default: that of the bound reels, MPEG first; else 25.')
    .meta({ example: '25' }),
});
const EdlEvent = z
  .looseObject({
    number: z.string(),
    line: z.int(),
    reel: z.string(),
    sourceIn: timecode,
    sourceOut: timecode,
    recordIn: timecode,
    recordOut: timecode,
  })
  .describe('As `molecast edl --json` gives it.');
export const EdlSummary = z.object({ id, name, createdAt: instant });
export type EdlSummary = z.infer<typeof EdlSummary>;
export const Edl = named(
  'Edl',
  EdlSummary.extend({
    title: z.string(),
    rate: z.string(),
    events: z.array(EdlEvent),
    warnings: z.array(Fault),
    reels: z
      .record(z.string(), id)
      .describe('The reels that are bound: each to the newest asset with that reel or name.'),
    missing: z.array(z.string()),
  }),
);
export type Edl = z.infer<typeof Edl>;
export const PageQuery = z.strictObject(paging);

export const EDL_EXAMPLE = `TITLE: BULLETIN
001  A  B  C  10:00:00:05 10:00:01:03 01:00:00:00 01:00:00:23
002  B  B  C  10:00:00:17 10:00:01:19 01:00:00:23 01:00:02:00
`;
