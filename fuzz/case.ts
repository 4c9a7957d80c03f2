// One case: a mutated file and one thing done to it, both fixed by the target and the case's number.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { InputError } from '#support';
import { Dice } from './mutate.js';
import { TARGETS } from './targets.js';

export interface Case {
  target: string;
  number: number;
  /** Holds `seeds`, and `case` for the input and `case/out` for the outputs. */
  folder: string;
}

export interface Outcome {
  isRefused?: boolean;
  /** The first line names the kind of fault. */
  fault?: string;
}

/** Writes the case's input, and gives its path and the name of what is to be done. */
export function prepareCase({ target, number, folder }: Case): { input: string; action: string } {
  const { seeds, mutate, actions } = TARGETS[target];
  const dice = new Dice(number);
  const [seed, action] = [dice.pick(seeds), dice.pick(Object.keys(actions))];
  const input = join(folder, 'case', `input${extname(seed)}`);
  rmSync(join(folder, 'case'), { recursive: true, force: true });
  mkdirSync(join(folder, 'case', 'out'), { recursive: true });
  writeFileSync(input, mutate(readFileSync(join(folder, 'seeds', seed)), dice));
  return { input, action };
}

/** A case may succeed, or be refused with an InputError that names a file and leaves no output. All else is a fault. */
export async function runCase({ target, folder }: Case, input: string, action: string): Promise<Outcome> {
  const outputs = join(folder, 'case', 'out');
  try {
    await TARGETS[target].actions[action]({
      input,
      seed: (name) => join(folder, 'seeds', name),
      output: (name) => join(outputs, name),
    });
    return {};
  } catch (error) {
    if (!(error instanceof InputError)) return { fault: (error as Error).stack ?? String(error) };
    if (!/\b(input|out|list|sided)\.\w/.test(error.message)) {
      return { fault: `the message names no file: ${error.message}` };
    }
    const left = readdirSync(outputs, { withFileTypes: true }).find((entry) => entry.isFile());
    return left ? { fault: `an output is left after: ${error.message}` } : { isRefused: true };
  }
}
