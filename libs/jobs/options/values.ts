// The kinds of value that options take.
import * as z from 'zod/mini';
import { parseBitRate, type Rational, UsageError } from '#support';
import { FRAME_RATES, parseFrameRate, parseTimecode, standardFrameRate } from '#timecode';

type Schema<Type> = z.ZodMiniType<Type, Type>;

export interface Value<Written = unknown, Read = unknown> {
  /** Accepts each way to write the value, and leaves it as it is written. */
  written: Schema<Written>;
  /** Gives the form that a job reads. That form is accepted in its turn, as the service stores it. */
  schema: z.ZodMiniType<Read, Written>;
  /** Completes "--flag takes ...". */
  takes: string;
  /** What the help calls it. A switch has none. */
  placeholder?: string;
  /** Turns the command line's text into what a program would write. Other text stays as it is, and is refused. */
  fromText?(text: string): unknown;
  choices?: readonly (string | number)[];
  /** How many items a list has. */
  count?: number;
  /** Its flag is given once for each item, as NAME=VALUE. */
  byName?: true;
  /** It names files, so a request over HTTP cannot give it. */
  isPath?: true;
}

function plain<Type>(schema: Schema<Type>, takes: string, placeholder?: string): Value<Type, Type> {
  return { written: schema, schema, takes, placeholder };
}

/** A value with several forms. To refuse one, `read` gives undefined, or throws a `UsageError` that says more. */
export function converted<Written, Read>(
  forms: Schema<Written>,
  takes: string,
  placeholder: string,
  read: (written: Written) => Read | undefined,
): Value<Written, Read> {
  const written = forms.check(({ value: input, issues }) => {
    try {
      if (read(input) === undefined) {
        issues.push({ code: 'invalid_value', values: [], input, message: `takes ${takes}` });
      }
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      issues.push({ code: 'custom', input, message: error.message });
    }
  });
  const reading = z.transform((value: Written) => read(value) as Read);
  return { written, schema: z.pipe(written, reading), takes, placeholder };
}

const wholeNumberFromText = (text: string): unknown => (/^-?\d+$/.test(text) ? Number(text) : text);

export const toggle = plain(z.boolean(), 'true or false');

export function text(placeholder: string): Value<string, string> {
  return plain(z.string(), 'text', placeholder);
}

export const path = { ...plain(z.string(), 'a path', 'file'), isPath: true as const };

export function paths(count: number): Value<string[], string[]> & { isPath: true } {
  return { ...plain(z.array(path.written).check(z.length(count)), `${count} paths`), count, isPath: true };
}

export function wholeNumber(least: number, most: number): Value<number, number> & { least: number; most: number } {
  const value = plain(z.int().check(z.gte(least), z.lte(most)), `a whole number from ${least} to ${most}`, 'n');
  return { ...value, fromText: wholeNumberFromText, least, most };
}

export function choice<const Choice extends string | number>(
  placeholder: string,
  choices: readonly Choice[],
): Value<Choice, Choice> & { choices: readonly Choice[] } {
  const fromText = (given: string): unknown => choices.find((each) => String(each) === given) ?? given;
  const takes = choices.length > 2 ? `one of ${choices.join(', ')}` : choices.join(' or ');
  return { ...plain(z.literal(choices), takes, placeholder), fromText, choices };
}

/** Text for each of some names. `form` is how the command line writes one item's text. */
export function byName(form: string, item: Schema<string>): Value<Record<string, string>, Record<string, string>> {
  const takes = `NAME=${form}`;
  return { ...plain(z.record(z.string(), item.check(z.minLength(1))), takes, takes), byName: true };
}

export function pathsByName(): ReturnType<typeof byName> & { isPath: true } {
  return { ...byName('FILE', path.written), isPath: true };
}

/** In bits a second. */
export const bitRate = converted(
  z.union([z.number().check(z.positive()), z.string()]),
  'a bit rate, such as 3M, 3000k or 3000000',
  'rate',
  (rate) => (typeof rate === 'string' ? parseBitRate(rate) : rate),
);

/** Whether a frame has this label depends on the clip, so the job checks that. */
export const timecode = converted(z.string(), 'a timecode, such as 10:00:03:12', 'timecode', (label) =>
  parseTimecode(label) ? label : undefined,
);

export const timecodeOrFrame = converted(
  z.union([z.string(), z.int().check(z.gte(0))]),
  'a timecode, such as 10:00:03:12, or the number of a frame',
  'timecode',
  (place) => (/^\s*[\d:;.,]+\s*$/.test(String(place)) ? String(place) : undefined),
);

const term = z.int().check(z.positive());

/** The ways to write a number of frames a second. */
export const frameRateForms = z.union([z.string(), z.number(), z.object({ numerator: term, denominator: term })]);

/** One that MPEG video can signal. */
export const frameRate = converted(
  frameRateForms,
  `one of ${Object.keys(FRAME_RATES).sort().join(', ')}`,
  'rate',
  (rate): Rational | undefined => {
    if (typeof rate !== 'object') return parseFrameRate(String(rate));
    return standardFrameRate(rate.numerator / rate.denominator) && rate;
  },
);
