import { constants } from 'node:fs';
import { type FileHandle, open, realpath } from 'node:fs/promises';
import { relative, resolve, sep } from 'node:path';
import { describeError, InputError } from '#support';
import { HttpError } from '../http/problem.js';

function isWithin(path: string, roots: string[]): boolean {
  return roots.some((root) => relative(root, path).split(sep)[0] !== '..');
}

/** Opens a regular file that truly lies under one of the roots, whatever links lead to it. */
export async function openUnderRoots(path: string, roots: string[]): Promise<FileHandle> {
  const refusal = new HttpError(
    403,
    roots.length ? `${path}: is no file under the import roots` : 'MOLECAST_IMPORT_ROOTS is not set',
  );
  const realRoots = await Promise.all(roots.map((root) => realpath(root).catch(() => root)));
  // What is missing and what is forbidden get one answer, which says nothing of the rest of the disk.
  const real = roots.length ? await realpath(resolve(roots[0], path)).catch(() => undefined) : undefined;
  if (!real || !isWithin(real, realRoots)) throw refusal;
  const file = await open(real, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK).catch(
    (error: unknown) => {
      throw new InputError(describeError(error));
    },
  );
  try {
    // A folder on the way may have been swapped for a link since it was checked; Linux can say what was really opened.
    const opened = await realpath(process.platform === 'linux' ? `/proc/self/fd/${file.fd}` : real);
    if (!isWithin(opened, realRoots) || !(await file.stat()).isFile()) throw refusal;
    return file;
  } catch (error) {
    await file.close();
    throw error;
  }
}
