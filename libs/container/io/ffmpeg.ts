// Running ffmpeg and ffprobe on files that nobody vouches for.
import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { errorCode, InputError } from '#support';

const KEPT_MESSAGE_CHARACTERS = 2000;

/**
 * The arguments that name an input. Only the listed demuxers may read it, and none of them follows references, so no
 * playlist, concat script or external essence can make ffmpeg open another file or a URL.
 */
export function inputArguments(path: string, demuxers: readonly string[]): string[] {
  const forced = demuxers.length === 1 ? ['-f', demuxers[0]] : [];
  const allowed = ['-protocol_whitelist', 'file', '-format_whitelist', demuxers.join(',')];
  return [...allowed, ...forced, '-i', `file:${resolve(path)}`];
}

export interface Tool {
  output: Readable;
  /** Resolves when the program has ended well; otherwise rejects with what it said. */
  ended(): Promise<void>;
  stop(): void;
}

/** Starts ffmpeg or ffprobe. `purpose` says what it is needed for: "unwrap MXF". */
export function startTool(program: 'ffmpeg' | 'ffprobe', args: readonly string[], name: string, purpose: string): Tool {
  const child: ChildProcessByStdio<null, Readable, Readable> = spawn(program, ['-v', 'error', ...args], {
    stdio: ['ignore', 'pipe', 'pipe'],
    env: process.env,
  });
  let said = '';
  child.stderr.on('data', (text: Buffer) => {
    said = (said + text.toString()).slice(-KEPT_MESSAGE_CHARACTERS);
  });
  const fault = new Promise<string | undefined>((settle) => {
    child.on('error', (error) => {
      settle(
        errorCode(error) === 'ENOENT' ? `${program} is needed to ${purpose}, and is not on the PATH` : error.message,
      );
    });
    child.on('close', (status) => {
      const cause = (said.trim().split('\n').at(-1) ?? '').replace(/^(file:.*: |\[.*?\] )/, '');
      settle(status === 0 ? undefined : `${program} could not ${purpose}: ${cause || 'it was stopped'}`);
    });
  });
  return {
    output: child.stdout,
    ended: async () => {
      const text = await fault;
      if (text) throw new InputError(`${name}: ${text}`);
    },
    stop: () => {
      child.stdout.destroy();
      child.kill('SIGKILL');
    },
  };
}
