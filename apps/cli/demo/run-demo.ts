import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, statSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { recognise } from '#container';
import { UsageError } from '#support';
import { Client } from './client.js';
import { CLIPS, makeClip } from './clips.js';
import { FILES, say, Tour } from './tour.js';

export interface DemoOptions {
  output: string;
  keep?: boolean;
}

/** Is aborted, with the signal's name, by SIGINT, SIGTERM or the closing of the terminal. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  // Under `npm run`, one Ctrl-C arrives twice, so a second signal does no more than the first.
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => controller.abort(name));
  process.stdout.on('error', () => controller.abort('SIGPIPE'));
  return controller.signal;
}

function checkFile(file: string, folder: string): void {
  recognise(file);
  const isOutput = (name: string): boolean =>
    Boolean(statSync(join(folder, name), { throwIfNoEntry: false })) &&
    realpathSync(join(folder, name)) === realpathSync(file);
  if (Object.values(FILES).some(isOutput)) {
    throw new UsageError(`${file}: the demo would overwrite it; give another folder with --output`);
  }
}

async function makeClips(folder: string, scratch: string, signal: AbortSignal): Promise<string[]> {
  say('generate', `${CLIPS.map(({ name }) => name).join(' and ')}: drawing, playing and encoding them`);
  for (const clip of CLIPS) await makeClip(clip, join(folder, clip.name), scratch, signal);
  return CLIPS.map(({ name }) => join(folder, name));
}

/** Runs the tour on a service of its own, which takes no setting from the environment and leaves nothing behind. */
export async function runDemo(file: string | undefined, { output, keep }: DemoOptions): Promise<void> {
  if (file !== undefined) checkFile(file, output);
  const { startServer } = await import('../../api/index.js');
  const { WorkerModule } = await import('../../worker/index.js');
  const signal = interruption();
  mkdirSync(output, { recursive: true });
  const data = mkdtempSync(join(output, '.service-'));
  const starting = startServer(WorkerModule, { data, port: 0, logLevel: 'error', drainSeconds: 0 }, {});
  // A failure to start is thrown where it is awaited, once the clips are made.
  const started = starting.catch(() => undefined);
  try {
    const clips = file === undefined ? await makeClips(output, data, signal) : [file];
    const { url } = await starting;
    say('serve', url);
    await new Tour(new Client(url, signal), output).run(clips);
    process.stdout.write(`\nThe outputs are in ${output}.\n`);
    process.stdout.write(
      keep ? `The console is at ${url} until you press Ctrl-C.\n` : 'With --keep, the console stays up to show them.\n',
    );
    if (keep && !signal.aborted) await once(signal, 'abort');
  } catch (error) {
    if (!signal.aborted) throw error;
    process.exitCode = 128 + constants.signals[signal.reason as NodeJS.Signals];
  } finally {
    await (await started)?.stop();
    rmSync(data, { recursive: true, force: true });
  }
}
