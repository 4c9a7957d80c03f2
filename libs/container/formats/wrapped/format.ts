import type { Format } from '../../model/format.js';
import { magicOf, type Recognition } from '../../model/recognition.js';

const MOV_FIRST_ATOMS = ['ftyp', 'moov', 'mdat', 'wide', 'free', 'skip', 'pnot'];

const SMPTE_PARTITION_KEY = Buffer.from('060e2b34020501010d01020101', 'hex');

function wrapper(kind: 'mxf' | 'mov', mediaType: string, signature: Recognition['signature']): Format {
  return {
    kind,
    name: kind.toUpperCase(),
    extensions: [],
    mediaType,
    video: 'mpeg',
    sound: 'any',
    hasIndex: true,
    recognition: { signature },
    open: async (context) => (await import('./open.js')).openWrapped(context, kind),
  };
}

export const mxf = wrapper('mxf', 'application/mxf', (head) => head.includes(SMPTE_PARTITION_KEY));
export const mov = wrapper('mov', 'video/quicktime', (head) => MOV_FIRST_ATOMS.includes(magicOf(head).slice(4, 8)));
