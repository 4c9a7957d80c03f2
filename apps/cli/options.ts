// Commander's flags, from the declarations of options.
import { type Command, Option } from 'commander';
import { COMMON, type Field, flagOf, refusal, type Value, wholeNumber } from '#jobs/options';
import { UsageError } from '#support';

export interface CommonOptions {
  json?: boolean;
  threads?: number;
  program?: number;
  force?: boolean;
}

const MAX_THREADS = 256;

/** Reads a flag's text, and refuses it before anything is opened. */
export function parserOf<Read>(flag: string, value: Value<unknown, Read>): (text: string) => Read {
  return (text) => {
    const { data, error } = value.schema.safeParse(value.fromText?.(text) ?? text);
    if (error) throw refusal(flag, value, text, error.issues[0]);
    return data;
  };
}

export function integerOption(flag: string, least: number, most: number): (text: string) => number {
  return parserOf(flag, wholeNumber(least, most));
}

/** Gathers a flag that is repeated, each time as NAME=VALUE. */
function bindingsParser(flag: string, field: Field): (text: string, earlier: unknown) => unknown {
  return (text, earlier) => {
    const bound = (earlier ?? {}) as Record<string, string>;
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
    if (!name || !field.written.safeParse({ [name]: value }).success) throw refusal(flag, field, text);
    if (Object.hasOwn(bound, name) && bound[name] !== value) {
      throw new UsageError(`${flag} is given twice for ${name}`);
    }
    return { ...bound, [name]: value };
  };
}

export function flagFor(name: string, field: Field): Option {
  const flag = flagOf(name, field);
  const short = name === 'output' ? '-o, ' : '';
  const usage = field.placeholder ? `${short}${flag} <${field.placeholder}>` : flag;
  const option = new Option(usage, field.byName ? `${field.help}; repeat it for each` : field.help);
  option.argChoices = field.choices?.map(String);
  if (field.placeholder) option.argParser<unknown>(field.byName ? bindingsParser(flag, field) : parserOf(flag, field));
  return option.makeOptionMandatory(field.required === true);
}

/** Adds the options that say how a command runs, and not what it does. */
export function withRunOptions(command: Command): Command {
  return command
    .option('--json', 'print the report as JSON')
    .option('--threads <n>', 'threads to use (default: one for each core)', integerOption('--threads', 1, MAX_THREADS));
}

/** For a command that looks at media: adds the options that it shares with the jobs. */
export function withCommonOptions(command: Command): Command {
  for (const [name, field] of Object.entries(COMMON)) command.addOption(flagFor(name, field));
  return withRunOptions(command);
}
