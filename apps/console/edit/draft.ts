// The edit in hand. It is kept in the browser's storage, so it outlasts a reload and is the same in every tab.
import { decodeText } from '#edl';
import { InputError } from '#support';
import { formatFrameRate, FRAME_RATES, sameFrameRate } from '#timecode';
import type { VideoAsset } from '../api/types.js';
import { Store } from '../common/store.js';
import { hasOwnTimecode, type MarkedClip, restated } from './clip-list.js';

export interface EdlFile {
  name: string;
  text: string;
  /** The user's choices of asset, by the name of a source. */
  reels: Record<string, string>;
}

/** While a file is open, it is the edit; the clips wait behind it. */
export interface Draft {
  title: string;
  clips: MarkedClip[];
  file?: EdlFile;
}

/** A later format takes another key, and reads this one. */
const STORAGE_KEY = 'molecast.edit.1';
/** The most that the service takes. */
const MOST_EDL_BYTES = 4 * 2 ** 20;
const USUAL_TIMING = { frameRate: FRAME_RATES['25'], dropFrame: false };
const BLANK: Draft = { title: 'Untitled', clips: [] };

function stored(): Draft {
  try {
    return { ...BLANK, ...JSON.parse(localStorage.getItem(STORAGE_KEY) ?? '{}') };
  } catch {
    return BLANK;
  }
}

export const draft = new Store(stored());
/** False while the browser refuses to store the draft. */
export const draftKept = new Store(true);
window.addEventListener('storage', ({ key }) => key === STORAGE_KEY && draft.set(stored()));

export function changeDraft(changes: Partial<Draft>): void {
  draft.set({ ...draft.value, ...changes });
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify(draft.value));
    draftKept.set(true);
  } catch {
    draftKept.set(false);
  }
}

export function addClip({ id, name, reel, video }: VideoAsset, start: number, end: number): void {
  const { clips, file } = draft.value;
  const { frameRate, dropFrame, startTimecode, timecodeJumps, frames } = video;
  if (file) throw new InputError(`the edit holds ${file.name}; close that to build a list from marks`);
  const timing = { frameRate, dropFrame, startTimecode, timecodeJumps, frames };
  const marked = { assetId: id, name, reel, video: timing, in: start, out: end, dissolveFrames: 0 };
  const clip = hasOwnTimecode(video) ? marked : restated(marked, clips[0]?.video ?? USUAL_TIMING);
  const rate = (clips[0] ?? clip).video.frameRate;
  if (!sameFrameRate(rate, clip.video.frameRate)) {
    throw new InputError(
      `the edit runs at ${formatFrameRate(rate)} frames a second, and ${name} at ${formatFrameRate(frameRate)}`,
    );
  }
  changeDraft({ clips: [...clips, clip] });
}

export async function openEdlFile(file: File): Promise<void> {
  if (file.size > MOST_EDL_BYTES) {
    throw new InputError(`${file.name}: a list may be ${MOST_EDL_BYTES / 2 ** 20} MB at most`);
  }
  const { text } = decodeText(new Uint8Array(await file.arrayBuffer()));
  // The line ends that the reader knows, as the one that a text box keeps.
  changeDraft({ file: { name: file.name, text: text.replace(/\r*\n|[\r\u0085\u2028\u2029]/g, '\n'), reels: {} } });
}
