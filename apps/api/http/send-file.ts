import type { Response } from 'express';
import { errorCode } from '#support';

/** What users upload must never run as a page of this origin. */
const INERT = "default-src 'none'; sandbox";

/** Sends a stored file, honouring Range and conditional requests. With a `name`, a browser saves it. */
export function sendFile(response: Response, path: string, mediaType: string, name?: string): Promise<void> {
  if (name) response.attachment(name);
  response.set({
    'Content-Type': mediaType,
    'Cache-Control': 'private, max-age=3600',
    'Content-Security-Policy': INERT,
  });
  return new Promise((resolve, reject) => {
    response.sendFile(path, { dotfiles: 'allow', cacheControl: false }, (error) =>
      error && !['ECONNABORTED', 'EPIPE'].includes(errorCode(error) ?? '') ? reject(error) : resolve(),
    );
  });
}

/** Aborts when the client has gone. */
export function whileConnected(response: Response): AbortSignal {
  const gone = new AbortController();
  if (response.destroyed) gone.abort();
  response.once('close', () => gone.abort());
  return gone.signal;
}
