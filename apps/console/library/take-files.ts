import { session } from '../api/client.js';
import { startUploads } from '../api/uploads.js';
import { attempt } from '../common/notices.js';
import { link, navigate } from '../common/route.js';
import { openEdlFile } from '../edit/draft.js';

const EDL_NAME = /\.(edl|cmx|otio|txt)$/i;
const PAGES_WITH_UPLOADS = ['edit', 'logo'] as const;

/** Opens an EDL in the edit, and uploads the rest. */
export function takeFiles(files: File[]): void {
  const lists = files.filter(({ name }) => EDL_NAME.test(name));
  const media = files.filter((file) => !lists.includes(file));
  void attempt(async () => {
    if (media.length && session.value?.access !== 'full') {
      throw new Error('this key is read-only, so it cannot add files');
    }
    startUploads(media);
    if (lists.length) {
      await openEdlFile(lists[0]);
      navigate('edit');
      if (lists.length > 1) throw new Error(`the edit holds one EDL at a time, so only ${lists[0].name} was opened`);
    } else if (!PAGES_WITH_UPLOADS.some((page) => location.hash.startsWith(link(page)))) {
      navigate('library');
    }
  });
}
