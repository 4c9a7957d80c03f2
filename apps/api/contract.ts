// The HTTP API's requests and responses. One declaration validates a request, describes it in OpenAPI and types the
// console (which uses `import type`). Frames count from 0 in display order; out points are exclusive.
import { z } from 'zod';
import { JOB_TYPES, jobOptions, type JobType, type OptionsOf } from '#jobs';
import { programNumber, sentenceOf } from '#jobs/options';
import { id, type JobFields, PRINTABLE, requestFields, UNPRINTABLE_MESSAGE } from './job-fields.js';

const instant = z.iso.datetime();
const count = z.int().min(0);
const rational = z.object({ numerator: z.int(), denominator: z.int() });
const timecode = z
  .string()
  .regex(/^[\d:;.,]{7,16}$/, 'must read like 10:00:03:12')
  .meta({ example: '10:00:03:12' });
const printable = (most: number): z.ZodString => z.string().min(1).max(most).regex(PRINTABLE, UNPRINTABLE_MESSAGE);
const name = printable(255).meta({ example: 'interview.ts' });
const reel = printable(128).meta({ description: 'What EDLs call the asset; case does not matter.', example: 'A' });
const queryInteger = (least: number, most: number): z.ZodCoercedNumber => z.coerce.number().int().min(least).max(most);
const frameNumber = queryInteger(0, 2 ** 31 - 1);
const paging = { offset: frameNumber.default(0), limit: queryInteger(1, 500).default(50) };

export interface Page<Item> {
  /** Newest first. */
  items: Item[];
  total: number;
}

const Fault = z.object({ line: count.describe('0 for the list as a whole.'), message: z.string() });
export type Fault = z.infer<typeof Fault>;

/** RFC 9457. */
export const Problem = z.object({
  type: z.string(),
  title: z.string().meta({ example: 'Not Found' }),
  status: z.int().meta({ example: 404 }),
  detail: z.string().meta({ example: 'no asset has that id' }),
  faults: z.array(Fault).optional().describe('For an EDL: what is wrong, by line.'),
});
export type Problem = z.infer<typeof Problem>;

export const Health = z.object({
  status: z.enum(['ok', 'down']),
  parts: z.object({ database: z.boolean(), queue: z.boolean(), media: z.boolean() }),
});
export type Health = z.infer<typeof Health>;

/**
 * A key goes in `Authorization: Bearer`, or once to `POST /v1/session`, whose cookie then serves images, downloads and
 * events.
 */
export const SessionRequest = z.strictObject({ key: z.string().max(200) });
export const Session = z.object({ keyRequired: z.boolean(), access: z.enum(['none', 'read', 'full']) });
export type Session = z.infer<typeof Session>;

// Assets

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

export const Asset = z.object({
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
});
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
export const DownloadQuery = z.strictObject({ download: z.stringbool().optional().describe('Send as an attachment.') });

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

export const Lineage = z.object({
  madeBy: id.nullable(),
  sources: z.array(id),
  usedBy: z.array(id),
  derived: z.array(id),
});
export type Lineage = z.infer<typeof Lineage>;

export const PlayoutQuery = z.strictObject({
  from: timecode.optional(),
  to: timecode.optional(),
  start: timecode
    .optional()
    .describe("The first frame's timecode, and its presentation time since 00:00:00:00. Default: `from`."),
  paced: z.stringbool().default(false).describe('Send in real time.'),
});

// EDLs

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
export const Edl = EdlSummary.extend({
  title: z.string(),
  rate: z.string(),
  events: z.array(EdlEvent),
  warnings: z.array(Fault),
  reels: z
    .record(z.string(), id)
    .describe('The reels that are bound: each to the newest asset with that reel or name.'),
  missing: z.array(z.string()),
});
export type Edl = z.infer<typeof Edl>;
export const PageQuery = z.strictObject(paging);

// Jobs

/** What a request says to the service, beside the job's own options. */
const ServiceFields = z.strictObject({
  name: name.optional().describe('Of the output asset.'),
  reel: reel.optional(),
  priority: z.int().min(0).max(100).default(50).describe('Higher runs sooner.'),
  webhook: z
    .url({ protocol: /^https?$/ })
    .max(2000)
    .optional()
    .describe('Is sent the job when it ends.'),
});

type RequestFor<Type extends JobType> = JobFields<Type> & { type: Type; format?: OptionsOf<Type>['formats'][number] };
/** What a client sends. */
export type JobRequest = { [Type in JobType]: RequestFor<Type> & z.input<typeof ServiceFields> }[JobType];
/** The same, with its defaults filled in. */
export type CheckedJobRequest = JobRequest & z.output<typeof ServiceFields> & { format: string };

async function requestFor(type: JobType): Promise<z.ZodObject> {
  const { summary, fields, formats } = await jobOptions(type);
  const format = z.enum(formats).default(formats[0]);
  const shape = { type: z.literal(type), ...ServiceFields.shape, ...requestFields(fields), format };
  return z.strictObject(shape).describe(sentenceOf(summary));
}

const requests: z.ZodObject[] = [];
for (const type of JOB_TYPES) requests.push(await requestFor(type));

// The shapes are made at run time, so their types are stated.
type RequestSchema = z.ZodType<CheckedJobRequest, JobRequest>;
export const JobRequest = z.discriminatedUnion('type', requests as [z.ZodObject]) as z.ZodType as RequestSchema;
export const ConformRequest = (await requestFor('conform')) as z.ZodType as RequestSchema;

export const Preset = z.object({ name: z.string(), description: z.string() });
export type Preset = z.infer<typeof Preset>;

export const ConformPlan = z.object({
  frames: count,
  runs: z.array(z.object({ action: z.enum(['copy', 'recode']), from: count, frames: count, recordIn: timecode })),
  warnings: z.array(z.string()),
});
export type ConformPlan = z.infer<typeof ConformPlan>;

const treatments = { cloned: count, refitted: count, fresh: count };
const ReportSummary = z
  .looseObject({
    type: z.string(),
    output: z.string(),
    warnings: z.array(z.string()),
    macroblocks: z.object({ columns: count, rows: count, ...treatments }).optional(),
  })
  .describe("As the command line's --json gives it, without `pictures`.");
export const Report = ReportSummary.extend({
  pictures: z
    .array(
      z.object({
        type: z.enum(['I', 'P', 'B']),
        bits: count,
        bufferBits: z.number(),
        ...treatments,
        map: z
          .string()
          .optional()
          .describe("Each macroblock's treatment in raster order, as runs: `90c6f1524c`. Absent where all are alike."),
      }),
    )
    .optional(),
});
export type Report = z.infer<typeof Report>;

export const Job = z.object({
  id,
  type: z.enum(JOB_TYPES),
  name: name.describe('Of the output asset.'),
  status: z.enum(['queued', 'running', 'completed', 'failed', 'cancelled']),
  progress: z.number().describe('From 0 to 1.'),
  segments: z
    .string()
    .describe('A letter for each task of segments, in order: waiting, running or done.')
    .meta({ example: 'dddrrwww' }),
  remainingSeconds: z.number().nullable(),
  priority: z.int(),
  request: JobRequest,
  inputAssetIds: z.array(id),
  outputAssetId: id.nullable(),
  report: ReportSummary.nullable(),
  error: z.string().nullable(),
  webhookStatus: z.enum(['pending', 'delivered', 'failed']).nullable(),
  createdAt: instant,
  startedAt: instant.nullable(),
  finishedAt: instant.nullable(),
});
export type Job = z.infer<typeof Job>;
export const JobQuery = z.strictObject({
  ...paging,
  status: Job.shape.status.optional(),
  type: Job.shape.type.optional(),
});

/**
 * What `GET /v1/events` sends, by event name. Events are not replayed: fetch the lists again whenever the stream opens.
 */
export interface ServerEvents {
  job: Job;
  asset: Asset;
  removed: { kind: 'job' | 'asset'; id: string };
}
