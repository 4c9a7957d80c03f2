import { describeError } from '#support';
import { Store } from '../common/store.js';
import { ApiError, refusal, UNREACHABLE, url } from './client.js';

export interface Upload {
  id: number;
  file: File;
  status: 'waiting' | 'sending' | 'failed';
  sentBytes: number;
  error?: string;
}

/** Leaves the browser's other connections for events and the viewer. */
const AT_ONCE = 2;
const requests = new Map<number, XMLHttpRequest>();
let lastId = 0;

/** An upload leaves the list once it is an asset. */
export const uploads = new Store<Upload[]>([]);

function change(id: number, changes: Partial<Upload>): void {
  uploads.set(uploads.value.map((upload) => (upload.id === id ? { ...upload, ...changes } : upload)));
}

/** `fetch` cannot say how much of a body it has sent. */
function transmit({ id, file }: Upload): Promise<void> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    requests.set(id, request);
    request.open('POST', url('/v1/assets', { name: file.name }));
    request.setRequestHeader('content-type', 'application/octet-stream');
    request.upload.onprogress = (event) => change(id, { sentBytes: event.loaded });
    request.onload = () => (request.status < 300 ? resolve() : reject(refusal(request.status, request.responseText)));
    request.onerror = () => reject(new ApiError(`${UNREACHABLE}, or the file cannot be read`, 0));
    request.onabort = () => resolve();
    request.send(file);
  });
}

async function sendWaiting(): Promise<void> {
  const upload = uploads.value.find(({ status }) => status === 'waiting');
  if (!upload || requests.size >= AT_ONCE) return;
  change(upload.id, { status: 'sending' });
  try {
    await transmit(upload);
    dropUpload(upload.id);
  } catch (error) {
    change(upload.id, { status: 'failed', error: describeError(error) });
  }
  requests.delete(upload.id);
  void sendWaiting();
}

export function startUploads(files: File[]): void {
  for (const file of files) {
    lastId++;
    uploads.set([...uploads.value, { id: lastId, file, status: 'waiting', sentBytes: 0 }]);
    void sendWaiting();
  }
}

/** Cancels it, if it is under way. */
export function dropUpload(id: number): void {
  requests.get(id)?.abort();
  uploads.set(uploads.value.filter((upload) => upload.id !== id));
}

window.addEventListener('beforeunload', (event) => {
  if (uploads.value.some(({ status }) => status !== 'failed')) event.preventDefault();
});
