// What the features' schemas share. One declaration validates a request, describes it in OpenAPI and types the console.
// Frames count from 0 in display order; out points are exclusive.
import { z } from 'zod';

/** The schemas that OpenAPI names, rather than repeats. */
export const SCHEMA_NAMES = new Map<z.ZodType, string>();

export function named<Schema extends z.ZodType>(title: string, schema: Schema): Schema {
  SCHEMA_NAMES.set(schema, title);
  return schema;
}

export const id = z.uuid().meta({ example: '3f0c8a52-7d1e-4b6a-9c41-52e8d0a7b913' });

/** The database cannot hold every control character, and one of them marks the paths in what it does hold. */
export const PRINTABLE = /^[^\p{Cc}\p{Cs}]*$/u;
export const UNPRINTABLE_MESSAGE = 'must hold no control character';

export const instant = z.iso.datetime();
export const count = z.int().min(0);
export const timecode = z
  .string()
  .regex(/^[\d:;.,]{7,16}$/, 'must read like 10:00:03:12')
  .meta({ example: '10:00:03:12' });
export const printable = (most: number): z.ZodString =>
  z.string().min(1).max(most).regex(PRINTABLE, UNPRINTABLE_MESSAGE);
export const name = printable(255).meta({ example: 'interview.ts' });
export const reel = printable(128).meta({
  description: 'What EDLs call the asset; case does not matter.',
  example: 'A',
});
export const queryInteger = (least: number, most: number): z.ZodCoercedNumber =>
  z.coerce.number().int().min(least).max(most);
export const frameNumber = queryInteger(0, 2 ** 31 - 1);
export const paging = { offset: frameNumber.default(0), limit: queryInteger(1, 500).default(50) };

export const DownloadQuery = z.strictObject({ download: z.stringbool().optional().describe('Send as an attachment.') });

export interface Page<Item> {
  /** Newest first. */
  items: Item[];
  total: number;
}

export const Fault = z.object({ line: count.describe('0 for the list as a whole.'), message: z.string() });
export type Fault = z.infer<typeof Fault>;

/** RFC 9457. */
export const Problem = named(
  'Problem',
  z.object({
    type: z.string(),
    title: z.string().meta({ example: 'Not Found' }),
    status: z.int().meta({ example: 404 }),
    detail: z.string().meta({ example: 'no asset has that id' }),
    faults: z.array(Fault).optional().describe('For an EDL: what is wrong, by line.'),
  }),
);
export type Problem = z.infer<typeof Problem>;
