import { errorCode, InputError } from '#support';

export class NotFoundError extends InputError {
  override readonly name = 'NotFoundError';
}

/** The request is sound, but the state of things forbids it. */
export class ConflictError extends InputError {
  override readonly name = 'ConflictError';
}

/**
 * Network errors, and SQLSTATE's classes for a lost connection (08) and a server that is stopping or starting (57P).
 */
const OUTAGE_CODES = /^(ECONNREFUSED|ECONNRESET|ETIMEDOUT|EHOSTUNREACH|EAI_AGAIN|ENOTFOUND|08...|57P0[123]|53300)$/;
const OUTAGE_MESSAGES =
  /^(Connection terminated|Client has encountered a connection error|timeout exceeded when trying to connect)/;

/** Whether the database is away, which is no fault of the request or task that met it. */
export function isOutage(error: unknown): boolean {
  return OUTAGE_CODES.test(errorCode(error) ?? '') || OUTAGE_MESSAGES.test((error as Error | undefined)?.message ?? '');
}

/** Text that PostgreSQL can store: it has no place for NUL, which a message that quotes a file may hold. */
export function storable(text: string): string {
  return text.replaceAll('\0', '\ufffd');
}
