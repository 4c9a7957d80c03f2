// A job's three steps, as they run on a thread. They hand their results on as files in the run's work folder.
import { closeSync, existsSync, openSync, readFileSync, readSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { type JobSpec, joinJob, type Plan, planJob, type Report, runSegment, type SegmentOutput } from '#jobs';
import type { ThreadContext } from '#pipeline/threads';
import { InputError, OutputFile } from '#support';
import { toLocal, toPortable, withNames } from './paths.js';

/** A job that an earlier release began is planned again, and its parts are made again, under this release's names. */
const PLAN_VERSION = 2;
/** A task costs some milliseconds of queueing, so a long job's segments go several to a task. */
const TASKS_WANTED = 24;
const MOST_SEGMENTS_A_TASK = 16;
const LENGTHS_BYTES = 8;
const DURABLE = { force: true, durable: true };

export interface Workplace {
  folder: string;
  mediaRoot: string;
}

interface StoredPlan {
  version: number;
  plan: Plan;
  segmentsAPart: number;
}

/** A thread mostly runs many tasks of one job in a row. */
let lastPlan: { folder: string; stored: StoredPlan } | undefined;

const planPath = (folder: string): string => join(folder, 'plan.json');
const partPath = (folder: string, part: number): string => join(folder, `${part}.v${PLAN_VERSION}.part`);
const partCount = ({ plan, segmentsAPart }: StoredPlan): number => Math.ceil(plan.segments.length / segmentsAPart);

async function writeWhole(path: string, fill: (file: OutputFile) => Promise<void> | void): Promise<void> {
  const file = new OutputFile(path, DURABLE);
  try {
    await fill(file);
    file.commit();
  } finally {
    file.discard();
  }
}

function writeJson(path: string, value: unknown): Promise<void> {
  return writeWhole(path, (file) => file.write(Buffer.from(JSON.stringify(value))));
}

async function storePlan({ folder, mediaRoot }: Workplace, spec: JobSpec): Promise<void> {
  const { plan } = await planJob({ ...spec, ...DURABLE });
  const segmentsAPart = Math.min(MOST_SEGMENTS_A_TASK, Math.ceil(plan.segments.length / TASKS_WANTED) || 1);
  await writeJson(planPath(folder), toPortable({ version: PLAN_VERSION, plan, segmentsAPart }, mediaRoot));
}

async function loadPlan(place: Workplace): Promise<StoredPlan> {
  const { folder, mediaRoot } = place;
  if (lastPlan?.folder === folder) return lastPlan.stored;
  const stored = toLocal(JSON.parse(readFileSync(planPath(folder), 'utf8')) as StoredPlan, mediaRoot);
  if (stored.version > PLAN_VERSION) {
    throw new InputError('the job was planned by a later release of molecast; retry it');
  }
  if (stored.version < PLAN_VERSION) return storePlan(place, stored.plan.spec).then(() => loadPlan(place));
  lastPlan = { folder, stored };
  return stored;
}

async function* computePart({ plan, segmentsAPart }: StoredPlan, part: number): AsyncGenerator<SegmentOutput> {
  for (const segment of plan.segments.slice(part * segmentsAPart, (part + 1) * segmentsAPart)) {
    yield await runSegment(plan.spec.type, plan.shared, segment);
  }
}

/** A part is, for each segment: two lengths, the summary as JSON, and the data. */
function* readPart(path: string, mediaRoot: string): Generator<SegmentOutput> {
  const descriptor = openSync(path, 'r');
  const read = (length: number): Buffer => {
    const bytes = Buffer.allocUnsafeSlow(length);
    if (readSync(descriptor, bytes) < length) throw new Error(`${path}: is cut short`);
    return bytes;
  };
  try {
    for (const lengths = Buffer.alloc(LENGTHS_BYTES); readSync(descriptor, lengths) > 0;) {
      const { summary } = toLocal(
        JSON.parse(read(lengths.readUInt32LE(0)).toString()) as { summary: unknown },
        mediaRoot,
      );
      yield { summary, data: new Uint8Array(read(lengths.readUInt32LE(4)).buffer) };
    }
  } finally {
    closeSync(descriptor);
  }
}

/** Plans the job, unless an earlier attempt did, and says of each part whether it is done. */
export async function plan(place: Workplace & { spec: JobSpec }): Promise<boolean[]> {
  if (!existsSync(planPath(place.folder))) await storePlan(place, place.spec);
  const parts = partCount(await loadPlan(place));
  return Array.from({ length: parts }, (_, part) => existsSync(partPath(place.folder, part)));
}

export async function runPart(place: Workplace & { part: number }, { progress }: ThreadContext): Promise<void> {
  const path = partPath(place.folder, place.part);
  if (existsSync(path)) return;
  await writeWhole(path, async (file) => {
    for await (const { data, summary } of computePart(await loadPlan(place), place.part)) {
      const json = Buffer.from(JSON.stringify(toPortable({ summary }, place.mediaRoot)));
      const lengths = Buffer.alloc(LENGTHS_BYTES);
      lengths.writeUInt32LE(json.length, 0);
      lengths.writeUInt32LE(data.length, 4);
      file.write(Buffer.concat([lengths, json]));
      file.write(data);
      progress(0);
    }
  });
}

/** Writes the output and the full report, and gives the report without its pictures. */
export async function joinParts(
  place: Workplace & { threads: number; reportPath: string; names: Record<string, string> },
  { progress }: ThreadContext,
): Promise<Omit<Report, 'pictures'>> {
  const stored = await loadPlan(place);
  const parts = partCount(stored);
  // A join may count its progress in frames as well, and the two counts need not agree.
  let furthest = 0;
  const advance = (share: number): void => {
    furthest = Math.max(furthest, share);
    progress(furthest);
  };
  async function* outputs(): AsyncGenerator<SegmentOutput> {
    for (let part = 0; part < parts; part++) {
      const path = partPath(place.folder, part);
      // A part can be lost only with a restored backup, and is then made again.
      yield* existsSync(path) ? readPart(path, place.mediaRoot) : computePart(stored, part);
      advance((part + 1) / parts);
    }
  }
  const results = outputs();
  const joined = joinJob(structuredClone(stored.plan), results, { threads: place.threads, progress: advance });
  const { pictures, ...unnamed } = await joined.finally(() => results.return(undefined));
  const summary = withNames(unnamed, place.names, place.mediaRoot);
  const draft = join(place.folder, 'report.json');
  await writeJson(draft, { ...summary, pictures });
  renameSync(draft, place.reportPath);
  return summary;
}
