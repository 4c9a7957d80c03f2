import type { Format } from '../../model/format.js';
import { magicOf } from '../../model/recognition.js';
import { FRAME_MARKER, Y4M_MAGIC, y4mHeader } from './header.js';
import { Y4mReader } from './read.js';

export const y4m = {
  kind: 'y4m',
  name: 'Y4M baseband',
  extensions: ['.y4m'],
  video: 'baseband',
  recognition: { signature: (head) => magicOf(head).startsWith(Y4M_MAGIC) },
  openBaseband: (locator, { name }) => new Y4mReader(locator, name),
  newPacker(format) {
    const marker = Buffer.from(FRAME_MARKER);
    return { header: Buffer.from(y4mHeader(format)), pack: (parts) => [marker, ...parts] };
  },
} satisfies Format;
