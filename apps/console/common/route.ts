// Addresses are `#/PAGE` or `#/PAGE/ID`, so that the service needs to know none of them.
import { Store } from './store.js';

export type PageName = 'library' | 'assets' | 'edit' | 'logo' | 'transcode' | 'jobs';

export interface Route {
  page: string;
  id?: string;
}

function current(): Route {
  const [, page, id] = location.hash.split('/');
  return { page: page || 'library', id: id || undefined };
}

export const route = new Store(current());
window.addEventListener('hashchange', () => route.set(current()));

export const link = (page: PageName, id?: string): string => `#/${page}${id ? `/${id}` : ''}`;

export function navigate(page: PageName, id?: string): void {
  location.hash = link(page, id);
}
