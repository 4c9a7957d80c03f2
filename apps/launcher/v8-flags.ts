// V8's flags hold for the whole process, so only the command line sets them: a program that uses the library keeps its
// own.
const { getEnvironmentData, setEnvironmentData } = process.getBuiltinModule('node:worker_threads');

const TUNED = 'molecast: V8 is tuned';
const setFlag = (flag: string): void => process.getBuiltinModule('node:v8').setFlagsFromString(flag);

/**
 * The heavy work is in the kernels, so optimising JavaScript that is merely warm costs more than it saves: about a
 * seventh of a short job's CPU time. Only Node 20's V8 has the flag.
 */
function deferOptimising(): void {
  if (process.versions.v8.startsWith('11.3.')) setFlag('--interrupt-budget=1500000');
}

/**
 * A long programme's index makes V8 grow its young generation, and the larger that is, the longer dead buffers wait to
 * be freed. The limit cannot be set once Node has started, but the factor of growth can.
 */
function holdYoungGenerations(): void {
  setFlag('--semi-space-growth-factor=1');
}

export function tuneV8(): void {
  setEnvironmentData(TUNED, true);
  deferOptimising();
  holdYoungGenerations();
}

/** For a thread to call as it starts, because V8 restores the factor of growth whenever it makes a heap. */
export function renewTuning(): void {
  if (getEnvironmentData(TUNED)) holdYoungGenerations();
}

/**
 * Has `compile` compile every function, as reading them all from a cache costs a job less than compiling those it runs.
 */
export function eagerly<Result>(compile: () => Result): Result {
  setFlag('--no-lazy');
  const result = compile();
  setFlag('--lazy');
  return result;
}
