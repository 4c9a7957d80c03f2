import { statSync } from 'node:fs';
import { type FrameFormat, InputError, UsageError } from '#support';
import { inputSize } from '../input-file.js';
import { sniff } from '../sniff.js';
import type { BasebandSource } from './source.js';
import { isV210Path, type RawFormat, V210Reader } from './v210.js';
import { Y4mReader } from './y4m-reader.js';

export interface BasebandOptions {
  /** The format of a `.v210` file, which has no header. */
  raw?: RawFormat;
  /**
   * For a file that ffmpeg decodes: the size, chroma format, depth or frame rate to bring it to. Y4M and v210 come as
   * they are.
   */
  convert?: Partial<FrameFormat>;
  /**
   * For a file that ffmpeg decodes: where to start. It is exact only in a container with an index, such as MOV or MXF.
   */
  fromSeconds?: number;
  /** What messages call the file, in place of its path. */
  name?: string;
}

/** Opens Y4M (a file, a named pipe or `-`) or v210 itself, and has ffmpeg decode anything else. Close what it gives. */
export async function openBaseband(path: string, options: BasebandOptions = {}): Promise<BasebandSource> {
  if (path === '-' || statSync(path, { throwIfNoEntry: false })?.isFIFO()) return new Y4mReader(path, options.name);
  const { name = path, raw, convert = {} } = options;
  if (inputSize(path, name) === 0) throw new InputError(`${name}: is empty`);
  if (isV210Path(path) && raw) return new V210Reader(path, raw, name);
  const kind = sniff(path);
  if (kind === 'y4m') return new Y4mReader(path, name);
  if (isV210Path(path))
    throw new UsageError(`${name}: v210 has no header, so its picture size and frame rate must be given`);
  if (kind === 'wav' || kind === 'mp2') throw new InputError(`${name}: holds sound, but no pictures`);
  return (await import('./foreign.js')).decodeForeign(path, name, convert, options.fromSeconds);
}
