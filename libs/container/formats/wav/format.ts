import type { Format } from '../../model/format.js';
import { magicOf } from '../../model/recognition.js';
import { WAV_MAGIC } from './riff.js';

export const wav: Format = {
  kind: 'wav',
  name: 'a WAV file',
  extensions: ['.wav'],
  mediaType: 'audio/wav',
  sound: 'pcm',
  recognition: { signature: (head) => WAV_MAGIC.test(magicOf(head)) },
};
