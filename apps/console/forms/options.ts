// What the forms know of a job's options. It all comes from the job's own declaration.
import { type Field, flagOf, type JobOptions, refusal, type Value } from '#jobs/options';
import { capitalise, inWords } from '../common/format.js';

/** Only for the names and choices that would read badly as they are. */
const LABELS = new Map(
  Object.entries({
    bitrate: 'Bit rate',
    maxBitrate: 'Peak rate',
    audioBitrate: 'Sound rate',
    vbr: 'Variable bit rate',
    cbr: 'Constant bit rate',
    gop: 'GOP',
    program: 'Programme',
    map: 'MAP',
    mse: 'Least squared error',
    tm5: 'Test Model 5',
    ts: 'Transport stream',
    mpg: 'Program stream',
    m2v: 'Video only',
  }),
);

/** What a control holds: text, or a switch. Empty text and a switch that is off leave the option out. */
export type Given = string | boolean | undefined;

interface Reading<Read> {
  value?: Read;
  fault?: string;
}

export const labelOf = (name: string): string => LABELS.get(name) ?? inWords(name);

export function choicesOf<Choice extends string | number>(choices: readonly Choice[]): Record<`${Choice}`, string> {
  return Object.fromEntries(choices.map((choice) => [choice, labelOf(String(choice))])) as Record<`${Choice}`, string>;
}

/** The job works its defaults out, often from the source, so only an option's help states one. */
export const defaultOf = ({ help }: Field): string | undefined => /\(default: (.*)\)$/.exec(help)?.[1];

/** Help and faults name options by their flags. */
export function withLabels({ fields }: JobOptions, text: string): string {
  const labels = new Map(Object.entries(fields).map(([name, field]) => [flagOf(name, field), labelOf(name)]));
  return capitalise(text.replace(/--[a-z-]+/g, (flag) => labels.get(flag) ?? flag));
}

/** The options that one control can hold, and a request can give. */
export function plainOptions({ fields }: JobOptions): string[] {
  const isPlain = ({ isPath, local, byName, count }: Field): boolean => !isPath && !local && !byName && !count;
  return Object.keys(fields).filter((name) => isPlain(fields[name]));
}

export function readOption<Read>(name: string, field: Value<unknown, Read>, given: Given): Reading<Read> {
  if (!given) return {};
  const written = typeof given === 'string' && field.fromText ? field.fromText(given.trim()) : given;
  const { data, error } = field.schema.safeParse(written);
  return error ? { fault: refusal(labelOf(name), field, written, error.issues[0]).message } : { value: data };
}

interface ReadOptions {
  /** As a request gives them. */
  values: Record<string, unknown>;
  faults: Record<string, string>;
  /** What is wrong with the values together. */
  conflict?: string;
}

export function readOptions(job: JobOptions, given: Record<string, Given>): ReadOptions {
  const values: ReadOptions['values'] = {};
  const faults: ReadOptions['faults'] = {};
  for (const name of plainOptions(job)) {
    const { value, fault } = readOption(name, job.fields[name], given[name]);
    if (fault) faults[name] = fault;
    else if (value !== undefined) values[name] = value;
  }
  const conflict = job.faultOf?.(values);
  return { values, faults, conflict: conflict && withLabels(job, conflict) };
}
