import type { ReactNode } from 'react';
import { describeError } from '#support';
import { IconButton } from './controls.js';
import { capitalise } from './format.js';
import { Store, useStore } from './store.js';

const NEWS_MILLISECONDS = 4000;
const notice = new Store<{ text: string; failed: boolean } | undefined>(undefined);

function clearFailure(): void {
  if (notice.value?.failed) notice.set(undefined);
}

window.addEventListener('hashchange', clearFailure);

/** Says for a moment that something was done. */
export function announce(text: string): void {
  const news = { text, failed: false };
  notice.set(news);
  setTimeout(() => notice.value === news && notice.set(undefined), NEWS_MILLISECONDS);
}

/** Does what the user asked for. If it fails, the reason stays on the screen until the next attempt or page. */
export async function attempt(action: () => unknown): Promise<void> {
  clearFailure();
  try {
    await action();
  } catch (error) {
    notice.set({ text: describeError(error), failed: true });
  }
}

export function NoticeBar(): ReactNode {
  const shown = useStore(notice);
  if (!shown) return null;
  return (
    <div className={shown.failed ? 'notice failed' : 'notice'} role={shown.failed ? 'alert' : 'status'}>
      <span>{capitalise(shown.text)}</span>
      <IconButton icon="close" label="Dismiss" onClick={() => notice.set(undefined)} />
    </div>
  );
}
