import type * as z from 'zod/mini';
import type { JobSpec } from '#pipeline/job';
import { UsageError } from '#support';
import { flagOf, type JobOptions } from './schema.js';
import type { Value } from './values.js';

type Given = Record<string, unknown>;

function shown(given: unknown): string {
  return typeof given === 'string' || typeof given === 'object' ? JSON.stringify(given) : String(given);
}

/** The error for a value that an option does not take. `label` is the option's flag. */
export function refusal(label: string, { takes }: Value, given: unknown, issue?: z.core.$ZodIssue): UsageError {
  if (issue?.code === 'custom') return new UsageError(`${label}: ${issue.message}`);
  return new UsageError(`${label} takes ${takes}, not ${shown(given)}`);
}

/** The job's options under their own names. One that is null counts as absent. */
function withoutAliases({ type, fields }: JobOptions, given: Given): Given {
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

/** Checks a job's options, and gives them in the forms that it reads. Any that it does not know are left out. */
export function parseOptions(job: JobOptions, given: object): JobSpec {
  const options = withoutAliases(job, given as Given);
  const { data, error } = job.schema.safeParse(options);
  if (error) {
    const [issue] = error.issues;
    const name = String(issue.path[0]);
    const field = job.fields[name];
    throw refusal(field.argument ? name : flagOf(name, field), field, options[name], issue);
  }
  const fault = job.faultOf?.(data);
  if (fault) throw new UsageError(fault);
  // The service sets these two. They are not options.
  const { durable, names } = given as Given;
  return { ...data, type: job.type, durable, names } as unknown as JobSpec;
}
