// A job's options as the fields of a request. A request never names a path: it gives the ids of assets.
import { z } from 'zod';
import type { JobType, OptionsOf } from '#jobs';
import { type Field, type Fields, sentenceOf, type Value, type WrittenOptions } from '#jobs/options';
import { id, PRINTABLE, UNPRINTABLE_MESSAGE } from '../http/schemas.js';

type NameInRequest<Name, Option> = Option extends { asset: { field: infer Id extends string } }
  ? Id
  : Exclude<Name, Option extends { isPath: true } | { local: true } ? Name : never>;
type Offered<Of> = {
  [Name in keyof Of as NameInRequest<Name, Of[Name]>]: Name extends 'preset' ? Value<string> : Of[Name];
};

/** In a request `reel` is the output's, and no alias of `reels`. */
export type JobFields<Type extends JobType> = Omit<WrittenOptions<Offered<OptionsOf<Type>['fields']>>, 'reel'>;

function isPrintable(value: unknown): boolean {
  if (typeof value === 'string') return PRINTABLE.test(value);
  return typeof value !== 'object' || value === null || Object.entries(value).flat().every(isPrintable);
}

function idsFor({ count, byName }: Field): z.ZodType {
  if (count) return z.array(id).length(count);
  return byName ? z.record(z.string(), id) : id;
}

/** The help of a job's one input speaks of extensions and pipes. */
function describeIds({ argument, count, help }: Field, kinds: readonly string[]): string {
  return argument && !count && kinds.length ? `An asset of ${kinds.join(' or ')}.` : sentenceOf(help);
}

/** The names under which a request gives an option's own value: none for a path. */
export function namesInRequest(name: string, { isPath, local, alias }: Field): string[] {
  if (isPath || local) return [];
  return alias ? [name, alias] : [name];
}

/** The values stay as they are written, since the request is stored, shown, and compared with any that repeats it. */
export function requestFields(fields: Fields): z.core.$ZodShape {
  const shape: Record<string, z.core.$ZodType> = {};
  const add = (name: string, schema: z.core.$ZodType, description: string, isRequired?: boolean): void => {
    // Both flavours of zod have `check`.
    const checked = (schema as z.ZodType).check(z.refine(isPrintable, UNPRINTABLE_MESSAGE), z.describe(description));
    shape[name] = isRequired ? checked : z.optional(checked);
  };
  for (const [name, field] of Object.entries(fields)) {
    const { asset, help, required } = field;
    if (asset) add(asset.field, idsFor(field), describeIds(field, asset.kinds), required);
    // The presets are a resource, so an unknown one gets 422 from `JobPreparer`, as an unknown asset does.
    const written = name === 'preset' ? z.string().meta({ enum: field.choices }) : field.written;
    const [own, alias] = namesInRequest(name, field);
    if (own) add(own, written, sentenceOf(help), required);
    if (alias) add(alias, written, `Another name for \`${own}\`.`);
  }
  return shape;
}
