// Makes a job's schema from its declaration, and words what the schema refuses.
import * as z from 'zod/mini';
import type { JobSpec } from '#pipeline/job';
import { UsageError } from '#support';
import { type Fields, flagOf, type JobOptions } from './schema.js';
import type { Value } from './values.js';

type Given = Record<string, unknown>;
type Declaration = Omit<JobOptions, 'parse'>;

function shown(given: unknown): string {
  return typeof given === 'string' || typeof given === 'object' ? JSON.stringify(given) : String(given);
}

/** The error for a value that an option does not take. `label` is the option's flag. */
export function refusal(label: string, { takes }: Value, given: unknown, issue?: z.core.$ZodIssue): UsageError {
  if (issue?.code === 'custom') return new UsageError(`${label}: ${issue.message}`);
  return new UsageError(`${label} takes ${takes}, not ${shown(given)}`);
}

/** The job's options under their own names. One that is null counts as absent. */
function withoutAliases({ type, fields }: Declaration, given: Given): Given {
  const options: Given = {};
  for (const [name, { alias, required }] of Object.entries(fields)) {
    const own = given[name] ?? undefined;
    const aliased = alias === undefined ? undefined : (given[alias] ?? undefined);
    if (own !== undefined && aliased !== undefined) {
      throw new UsageError(`"${name}" and "${alias}" are the same option; give one of them`);
    }
    const value = own ?? aliased;
    if (value !== undefined) options[name] = value;
    else if (required) throw new UsageError(`${type} needs the option "${name}"`);
  }
  return options;
}

function schemaOf(fields: Fields): z.ZodMiniType<Given> {
  const entries = Object.entries(fields).map(([name, { schema, required }]) => [
    name,
    required ? schema : z.optional(schema),
  ]);
  return z.object(Object.fromEntries(entries));
}

function parse(job: Declaration, given: Given): JobSpec {
  const options = withoutAliases(job, given);
  const { data, error } = schemaOf(job.fields).safeParse(options);
  if (error) {
    const [issue] = error.issues;
    const name = String(issue.path[0]);
    const field = job.fields[name];
    throw refusal(field.argument ? name : flagOf(name, field), field, options[name], issue);
  }
  const fault = job.faultOf?.(data);
  if (fault) throw new UsageError(fault);
  // The service sets these two. They are not options.
  const { durable, names } = given;
  return { ...data, type: job.type, durable, names } as unknown as JobSpec;
}

export function defineOptions<const Type extends string, Of extends Fields, const Format extends string>(
  job: Omit<JobOptions<Type, Of, Format>, 'parse'>,
): JobOptions<Type, Of, Format> {
  return { ...job, parse: (given) => parse(job as Declaration, given as Given) };
}
