import { formatNotices, type Notice } from '#edl';
import { InputError } from '#support';

/** A list cannot be conformed. The message has one line for each fault. */
export class EdlError extends InputError {
  constructor(
    listName: string,
    readonly faults: readonly Notice[],
  ) {
    super(formatNotices(listName, faults).join('\n'));
  }
}
