import { z } from 'zod';
import { JOB_TYPES, jobOptions, type JobType, type OptionsOf } from '#jobs';
import { sentenceOf } from '#jobs/options';
import { count, id, instant, name, named, paging, reel, timecode } from '../http/schemas.js';
import { type JobFields, requestFields } from './job-fields.js';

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
const anyRequest: z.ZodType = z.discriminatedUnion('type', requests as [z.ZodObject]);
export const JobRequest = named('JobRequest', anyRequest as RequestSchema);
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

export const Job = named(
  'Job',
  z.object({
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
  }),
);
export type Job = z.infer<typeof Job>;
export const JobQuery = z.strictObject({
  ...paging,
  status: Job.shape.status.optional(),
  type: Job.shape.type.optional(),
});
