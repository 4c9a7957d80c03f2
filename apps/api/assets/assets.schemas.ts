import { z } from 'zod';
import { programNumber } from '#jobs/options';
import { count, id, instant, name, named, paging, printable, queryInteger, reel, timecode } from '../http/schemas.js';

const rational = z.object({ numerator: z.int(), denominator: z.int() });

const Video = z.object({
  codec: z
    .string()
    .describe('mpeg1, mpeg2, h261, h264, baseband, or `other` for what ffmpeg decodes.')
    .meta({ example: 'mpeg2' }),
  width: z.int(),
  height: z.int(),
  chroma: z.enum(['420', '422', '444']),
  fieldOrder: z.enum(['progressive', 'tff', 'bff']),
  frameRate: rational,
  sampleAspect: rational,
  frames: count.describe('Frame periods: pulldown counts as it is displayed.'),
  bitRate: count.describe('The mean, in bits a second.'),
  startTimecode: timecode.describe('The label of frame 0; the labels count on from it.'),
  timecodeJumps: z
    .array(z.object({ frame: count, timecode }))
    .describe('Where the labels start counting anew; the first 1000.'),
  dropFrame: z.boolean(),
});

const Track = z.object({
  name: z.string().meta({ example: 'audio-1' }),
  kind: z.enum(['video', 'audio']),
  codec: z.string(),
  language: z.string().nullable(),
  units: count.describe('Access units, one to a PES packet.'),
  sizeBytes: count,
});

const Proxy = z.object({
  width: z.int(),
  height: z.int(),
  frames: count,
  sizeBytes: count,
  sound: z
    .object({ sampleRate: z.int(), channels: z.int(), frames: count })
    .nullable()
    .describe('Layer II frames of 1152 samples; the first sample belongs to the start of picture 0.'),
});

export const Asset = named(
  'Asset',
  z.object({
    id,
    name,
    reel: reel.nullable(),
    status: z.enum(['ingesting', 'ready', 'failed']).describe('The content can be fetched in each of them.'),
    error: z.string().nullable(),
    progress: z.number().describe('Of the ingest, from 0 to 1.'),
    kind: z.enum(['video', 'audio', 'image']).nullable(),
    sizeBytes: count,
    durationSeconds: z.number().nullable(),
    video: Video.nullable(),
    image: z.object({ width: z.int(), height: z.int() }).nullable(),
    tracks: z.array(Track),
    proxy: Proxy.nullable(),
    damagedFrames: count,
    warnings: z.array(z.string()),
    jobId: id.nullable().describe('The job that made it.'),
    createdAt: instant,
  }),
);
export type Asset = z.infer<typeof Asset>;

export const UploadQuery = z.strictObject({
  name: name.default('upload'),
  reel: z.preprocess((text) => text || undefined, reel.optional()),
  program: queryInteger(programNumber.least, programNumber.most)
    .optional()
    .describe('The programme of a multiplex to use.'),
});
export const ImportRequest = z.strictObject({
  path: printable(4096)
    .describe('A file under one of MOLECAST_IMPORT_ROOTS.')
    .meta({ example: '/mnt/feeds/interview.ts' }),
  name: name.optional(),
  reel: reel.optional(),
  program: z.optional(programNumber.written),
});
export const AssetChange = z.strictObject({ name: name.optional(), reel: reel.nullable().optional() });
export const AssetQuery = z.strictObject({
  ...paging,
  search: z
    .preprocess((text) => text || undefined, printable(255).optional())
    .describe('Text in the name or the reel.'),
  kind: z.enum(['video', 'audio', 'image']).optional(),
  status: Asset.shape.status.optional(),
});

export const Lineage = z.object({
  madeBy: id.nullable(),
  sources: z.array(id),
  usedBy: z.array(id),
  derived: z.array(id),
});
export type Lineage = z.infer<typeof Lineage>;
