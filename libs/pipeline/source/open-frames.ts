import type { OpenOptions } from '#container';
import type { Pictures } from './pictures.js';
import type { SoftFile } from './soft-file.js';
import { Source, withSource } from './source.js';

export type OpenedFrames = Pictures;

export function openFrames(path: string, options: OpenOptions = {}): Promise<Pictures> {
  return new Source(path, options).pictures();
}

export function withInput<Result>(
  spec: { input: string; soft?: boolean },
  work: (path: string, soft?: SoftFile) => Promise<Result>,
): Promise<Result> {
  return withSource(spec.input, spec, (source) => work(source.path, source.soft));
}
