/** The input is at fault, so trying again cannot help. The message names the file, the place and the cause. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** An option or argument is wrong. The command line exits with 2. */
export class UsageError extends InputError {
  override readonly name: string = 'UsageError';
}

/** An error in a form that crosses threads, processes and queues. */
export interface SerialisedError {
  name: string;
  message: string;
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'is a folder, not a file',
  ENOTDIR: 'a part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
  EPIPE: 'the reader closed the pipe',
};

/** The `code` of a Node system error, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return typeof error === 'object' && error !== null && 'code' in error ? String(error.code) : undefined;
}

/** What went wrong, in words for a user; a system error is put plainly, after its path. */
export function describeError(error: unknown): string {
  if (typeof error !== 'object' || error === null || !('message' in error)) return String(error);
  const cause = SYSTEM_CAUSES[errorCode(error) ?? ''];
  if (!cause) return String(error.message);
  return 'path' in error ? `${String(error.path)}: ${cause}` : cause;
}

/** A system error on a user's file, which the message calls `name`. */
export function inputErrorAt(name: string, error: unknown): InputError {
  return new InputError(describeError(Object.assign(error as Error, { path: name })));
}

export function serialiseError(error: unknown): SerialisedError {
  return { name: error instanceof Error ? error.name : 'Error', message: describeError(error) };
}

export function reviveError({ name, message }: SerialisedError): Error {
  if (name === 'UsageError') return new UsageError(message);
  return name === 'InputError' ? new InputError(message) : new Error(message);
}
