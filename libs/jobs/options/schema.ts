// How a job declares its options. The flags, the HTTP request, the library's types and the checks all come from this.
import type * as z from 'zod/mini';
import type { JobSpec } from '#pipeline/job';
import type { Value } from './values.js';

interface Traits {
  required?: true;
  /** On the command line it is an argument, with these names for its items, and not a flag. */
  argument?: string;
  placeholder?: string;
  /** Another name that the library and requests accept. */
  alias?: string;
  /** The flag is named after the alias, as one that is repeated for each item reads better in the singular. */
  flagIsAlias?: true;
  /** For a path: a request gives this field instead, with the ids of assets of these kinds. */
  asset?: { field: string; kinds: readonly ('video' | 'audio' | 'image')[] };
  /** It makes no sense in a request, although it is not a path. */
  local?: true;
}

/** One option. Its name is the camel case of its flag. */
export interface Field extends Value, Traits {
  /** In lower case, with no full stop; it may name other options by their flags. */
  help: string;
}

export type Fields = Record<string, Field>;

export function option<Kind extends Value, const Own extends Traits = Record<never, never>>(
  value: Kind,
  help: string,
  traits?: Own,
): Kind & Own & { help: string } {
  return { ...value, ...(traits as Own), help };
}

type RequiredIn<Of> = { [Name in keyof Of]: Of[Name] extends { required: true } ? Name : never }[keyof Of];
type ValueOf<Option, Form extends 'written' | 'schema'> = Option extends Value ? z.output<Option[Form]> : never;
type AliasOf<Option> = Option extends { alias: infer Alias extends string } ? Alias : never;
type Values<Of, Form extends 'written' | 'schema'> = {
  [Name in keyof Of as Extract<Name, RequiredIn<Of>>]: ValueOf<Of[Name], Form>;
} & {
  [Name in keyof Of as Exclude<Name, RequiredIn<Of>>]?: ValueOf<Of[Name], Form>;
};

/** The options as a program writes them. */
export type WrittenOptions<Of> = Values<Of, 'written'> & {
  [Name in keyof Of as AliasOf<Of[Name]>]?: ValueOf<Of[Name], 'written'>;
};

export interface JobOptions<Type extends string = string, Of extends Fields = Fields, Format extends string = string> {
  type: Type;
  /** What the job does, in the manner of a field's help. */
  summary: string;
  /** The extensions of the outputs that the service keeps. The first is its default. */
  formats: readonly Format[];
  fields: Of;
  /** What is wrong with these options together, if anything. */
  faultOf?(options: Values<Of, 'schema'>): string | undefined;
  /** Checks the options, and gives them in the forms that the job reads. Any that it does not know are left out. */
  parse(given: object): JobSpec;
}

/** The options as a job reads them. */
export type SpecOf<Job extends { type: string; fields: Fields }> = Values<Job['fields'], 'schema'> &
  Omit<JobSpec, 'type'> & {
    type: Job['type'];
    /** What messages call the files, by path. Only the service gives it. */
    names?: Record<string, string>;
  };

export function flagOf(name: string, { alias = name, flagIsAlias }: Traits = {}): string {
  return `--${(flagIsAlias ? alias : name).replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

/** Help as a sentence for programmers, with the names of options in place of their flags. */
export function sentenceOf(help: string): string {
  const nameOf = (words: string): string => words.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  const named = help.replace(/--([a-z][a-z-]*)/g, (_, words: string) => `\`${nameOf(words)}\``);
  return `${named[0].toUpperCase()}${named.slice(1)}.`;
}
