import { readFileSync, statSync } from 'node:fs';
import { type Edl, MAX_EDL_BYTES, readEdl } from '#edl';
import { InputError, type Rational } from '#support';

export function readEdlBytes(path: string): Uint8Array {
  const stats = statSync(path);
  if (stats.isDirectory()) throw new InputError(`${path}: is a folder, not a file`);
  if (stats.size > MAX_EDL_BYTES) throw new InputError(`${path}: a list may be ${MAX_EDL_BYTES / 2 ** 20} MB at most`);
  return readFileSync(path);
}

export function readEdlFile(path: string, rate?: Rational): Edl {
  return readEdl(readEdlBytes(path), rate);
}
